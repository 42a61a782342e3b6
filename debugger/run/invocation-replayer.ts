import type { Variable } from '../../glsl/tree.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';
import { END_OF_TIME, type Search } from '../../glsl-instrument/question.js';
import type { UniformValues } from '../../host-agent/protocol.js';
import type { Invocation } from '../draw.js';
import type { Answer, Ask, StageReplayer } from '../stage-replayer.js';
import type { Components, ValueSource } from './value.js';
import type { Scalar } from '../../glsl/types.js';
import { joinDoubles } from '../../glsl-instrument/table.js';

export interface Match {
  readonly clock: number;
  readonly segment: number;
  /** How many matches the whole window holds. */
  readonly count: number;
}

export interface SourceOptions {
  readonly before?: number;
  readonly mayBeUnwritten?: boolean;
  readonly uniforms?: UniformValues;
  /** For a program that reports at the match that it finds. */
  readonly search?: Search;
}

export const LAST = END_OF_TIME;

/** Puts questions to one invocation. */
export class InvocationReplayer {
  constructor(
    readonly stage: StageReplayer,
    readonly invocation: Invocation,
  ) {}

  ask(program: Instrumented, ask: Ask, uniforms?: UniformValues): Promise<Answer> {
    return this.stage.ask(program, this.stage.areaOf(this.invocation), ask, uniforms);
  }

  /** With `nth` set to `LAST`, finds the last match; else that very one. */
  async find(program: Instrumented, search: Search): Promise<Match | undefined> {
    const [clock, segment, count] = await this.ask(program, { part: 'found', search });
    return count >= (search.nth === LAST ? 1 : search.nth) ? { clock, segment, count } : undefined;
  }

  /** Reads a variable that the program reports, each slot at most once. */
  source(
    program: Instrumented,
    variable: Variable,
    { before, mayBeUnwritten, uniforms, search }: SourceOptions = {},
  ): ValueSource {
    const slots = new Map<number, Promise<Components>>();
    return {
      variable,
      read: (offset, { scalar, rows }) => {
        const ask = (part: Ask['part'], half?: Ask['half']): Promise<Answer> =>
          this.ask(program, { part, half, slot: program.slots.firstSlot(variable) + offset, before, search }, uniforms);
        const read = async (): Promise<Components> => {
          const [numbers, written] = await Promise.all([numbersOf(scalar, ask), mayBeUnwritten && ask('written')]);
          return [...numbers]
            .slice(0, rows)
            .map((value, index) => (written && written[index] === 0 ? undefined : value));
        };
        if (!slots.has(offset)) slots.set(offset, read());
        return slots.get(offset)!;
      },
    };
  }
}

/** A slot of doubles takes two questions. */
export async function numbersOf(
  scalar: Scalar,
  ask: (part: Ask['part'], half?: Ask['half']) => Promise<Answer>,
): Promise<Answer | Float64Array> {
  if (scalar !== 'double') return ask(scalar === 'float' ? 'floats' : 'integers');
  return joinDoubles(...(await Promise.all([ask('integers', 0), ask('integers', 1)])));
}
