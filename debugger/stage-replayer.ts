import type { Stage } from '../glsl/dialect.js';
import type { Instrumented } from '../glsl-instrument/channel.js';
import { decodeAnswer, encodeQuestion, type Question } from '../glsl-instrument/question.js';
import type { MarkedShader } from '../glsl-instrument/sites.js';
import { buildStepper, type Stepper } from '../glsl-instrument/stepper.js';
import {
  FIRST_INSTANCE_UNIFORM,
  type Area,
  type Region,
  type Run,
  type Tests,
  type UniformValues,
} from '../host-agent/protocol.js';
import type { Draw, Invocation } from './draw.js';
import { DebugError, DRIVER_CRASHED } from './errors.js';
import { FrameBudget } from './select/frame-budget.js';
import { countingInstancesFrom } from '../glsl-instrument/first-instance.js';

/** Programs past this many are deleted, least recently used first. */
const KEPT_PROGRAMS = 64;

/** Four numbers for each invocation of the area. */
export type Answer = Float32Array | Int32Array;
export type Ask = Omit<Question, 'loopLimit'> & { readonly loopLimit?: number };

/** The driver refused a shader that we wrote. */
export class InstrumentationError extends DebugError {
  constructor(readonly reason: string) {
    super(`The driver refused the instrumented shader, which may be past one of its limits: ${reason}`);
  }
}

/** An application draws with the same shader again and again. */
const steppers = new WeakMap<MarkedShader, Stepper>();

interface Batch {
  readonly replays: UniformValues[];
  readonly words: Promise<Uint32Array>;
}

/** Puts questions to instrumented versions of one stage of a draw. Questions asked together share one round trip. */
export class StageReplayer {
  readonly marked: MarkedShader;
  readonly frameBudget: FrameBudget;
  /** What decides which fragment a pixel shows, in views and searches. */
  tests: Tests;
  private readonly programs = new Map<string, Promise<number>>();
  private readonly batches = new Map<Instrumented, Map<string, Batch>>();
  private static lastProgramId = 0;

  constructor(
    readonly draw: Draw,
    readonly stage: Stage,
    readonly loopLimit: number,
  ) {
    this.marked = draw.stages[stage].marked;
    this.frameBudget = new FrameBudget(loopLimit);
    this.tests = draw.tests;
  }

  get stepper(): Stepper {
    if (!steppers.has(this.marked)) steppers.set(this.marked, buildStepper(this.marked));
    return steppers.get(this.marked)!;
  }

  fragments(region: Region, primitives?: Run): Area {
    const format = this.marked.shader.dialect.version >= 300 ? 'uint' : 'float';
    return { stage: 'fragment', region, format, location: 0, primitives };
  }

  areaOf(invocation: Invocation): Area {
    if (invocation.stage === 'vertex') return { stage: 'vertex', vertices: { first: invocation.index, count: 1 } };
    const [x, y] = invocation.pixel;
    return this.fragments({ x, y, width: 1, height: 1 }, { first: invocation.primitive, count: 1 });
  }

  /** @param uniforms Those of the program's own, beside the question. */
  async ask(program: Instrumented, area: Area, ask: Ask, uniforms?: UniformValues): Promise<Answer> {
    return decodeAnswer(ask, await this.replay(program, area, ask, uniforms));
  }

  /** The words of each replay that the question takes. */
  async replay(program: Instrumented, area: Area, ask: Ask, uniforms: UniformValues = {}): Promise<Uint32Array[]> {
    const encoded = encodeQuestion({ loopLimit: this.loopLimit, ...ask }, this.marked.shader.dialect);
    const batch = this.batchFor(program, area);
    const first = batch.replays.length;
    batch.replays.push(...encoded.map((values) => ({ ...uniforms, [program.questionUniform]: values })));
    const words = await batch.words;
    const size = words.length / batch.replays.length;
    return encoded.map((_, index) => words.subarray((first + index) * size, (first + index + 1) * size));
  }

  /** Resolves when the driver has accepted the program. */
  compile({ text, vertex }: Instrumented): Promise<number> {
    const { host, stages } = this.draw;
    const compiling =
      this.programs.get(text) ??
      this.compileAfresh(
        vertex
          ? { ...vertex, vertex: countingInstancesFrom(FIRST_INSTANCE_UNIFORM, text), fragment: vertex.fragmentText }
          : { vertex: stages.vertex.text, fragment: text },
      );
    this.programs.delete(text);
    this.programs.set(text, compiling);
    if (this.programs.size > KEPT_PROGRAMS) {
      const [[oldest, id]] = this.programs;
      this.programs.delete(oldest);
      id.then((program) => host.ask('release', { program })).catch(() => undefined);
    }
    return compiling;
  }

  private async compileAfresh(source: { vertex: string; fragment: string }): Promise<number> {
    const program = ++StageReplayer.lastProgramId;
    const { rejection } = await this.draw.host.ask('compile', { draw: this.draw.id, program, source });
    if (rejection?.log === '') throw new DebugError(DRIVER_CRASHED);
    if (rejection) throw new InstrumentationError(/ERROR: [\d:]+ (.*)/.exec(rejection.log)?.[1] ?? rejection.log);
    return program;
  }

  private batchFor(program: Instrumented, area: Area): Batch {
    const key = JSON.stringify(area);
    const open = this.batches.get(program) ?? new Map<string, Batch>();
    this.batches.set(program, open);
    if (!open.has(key)) {
      const replays: UniformValues[] = [];
      const send = async (): Promise<Uint32Array> => {
        await new Promise(setImmediate);
        open.delete(key);
        if (open.size === 0) this.batches.delete(program);
        const id = await this.compile(program);
        return (await this.draw.host.ask('replay', { draw: this.draw.id, program: id, area, replays })).words;
      };
      open.set(key, { replays, words: send() });
    }
    return open.get(key)!;
  }
}
