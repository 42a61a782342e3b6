import type { Stage } from '../glsl/dialect.js';
import type { Instrumented } from '../glsl-instrument/channel.js';
import { decodeAnswer, encodeQuestion, type Question } from '../glsl-instrument/question.js';
import type { MarkedShader } from '../glsl-instrument/sites.js';
import { buildStepper, type Stepper } from '../glsl-instrument/stepper.js';
import {
  ORIGIN_UNIFORMS,
  PLAIN_PROGRAM,
  type ProgramSource,
  type Replayed,
  type Area,
  type Region,
  type Run,
  type Tests,
  type UniformValues,
} from '../host-agent/protocol.js';
import { mapStages, textBefore, type Draw, type Invocation, type NumberedInvocation } from './draw.js';
import { numberingOf, type Numbering } from './numbering.js';
import { Fingerprints, SchedulingError } from './scheduling.js';
import { DebugError, DRIVER_CRASHED } from './errors.js';
import { FrameBudget } from './select/frame-budget.js';
import { withoutFeedbackLayout } from '../glsl-instrument/feedback-layout.js';
import { countingFrom } from '../glsl-instrument/origins.js';
import { hasExactWords } from '../glsl-instrument/outlet.js';

/** Programs past this many are deleted, least recently used first. */
const KEPT_PROGRAMS = 64;

const AMONG_OWN_FRAGMENTS: Tests = { depth: true, stencil: false, scissor: false, blend: false, fromTarget: false };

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
  readonly replayed: Promise<Replayed>;
}

/** Puts questions to instrumented versions of one stage of a draw. Questions asked together share one round trip. */
export class StageReplayer {
  readonly marked: MarkedShader;
  readonly frameBudget: FrameBudget;
  /** What decides which fragment a pixel shows, in views and searches. */
  tests: Tests;
  readonly numbering: Numbering;
  /** How many invocations any stage but the fragment one has. */
  count: number;
  private readonly fingerprints = new Fingerprints();
  private readonly programs = new Map<string, Promise<number>>();
  private readonly batches = new Map<Instrumented, Map<string, Batch>>();
  private static lastProgramId = 0;

  constructor(
    readonly draw: Draw,
    readonly stage: Stage,
    readonly loopLimit: number,
  ) {
    this.marked = draw.stages[stage]!.marked;
    this.numbering = numberingOf(draw, stage);
    this.count = this.numbering.count ?? 0;
    this.frameBudget = new FrameBudget(loopLimit);
    this.tests = draw.tests;
  }

  /** The earlier stages must be known to end. */
  static async open(draw: Draw, stage: Stage, loopLimit: number): Promise<StageReplayer> {
    const replayer = new StageReplayer(draw, stage, loopLimit);
    if (replayer.numbering.count !== undefined) return replayer;
    const program = await replayer.compile(replayer.stepper);
    return Object.assign(replayer, await draw.host.ask('count', { draw: draw.id, program }));
  }

  numbered(index: number): NumberedInvocation {
    const stage = this.stage as NumberedInvocation['stage'];
    return stage === 'vertex' ? { stage, index } : { stage, index, name: this.numbering.nameOf(index) };
  }

  invocations(run: Run): Area {
    return {
      stage: this.stage as NumberedInvocation['stage'],
      invocations: run,
      perPrimitive: this.numbering.perPrimitive,
    };
  }

  get stepper(): Stepper {
    if (!steppers.has(this.marked)) steppers.set(this.marked, buildStepper(this.marked));
    return steppers.get(this.marked)!;
  }

  fragments(region: Region, primitives?: Run): Area {
    const format = hasExactWords(this.marked.shader.dialect) ? 'uint' : 'float';
    return { stage: 'fragment', region, format, location: 0, primitives };
  }

  areaOf(invocation: Invocation): Area {
    if (invocation.stage !== 'fragment') return this.invocations({ first: invocation.index, count: 1 });
    const [x, y] = invocation.pixel;
    const area = this.fragments({ x, y, width: 1, height: 1 }, { first: invocation.primitive, count: 1 });
    const { stages, depthOrder, tests } = this.draw;
    // One of the draw's primitives may become several that cover the pixel. Of those, the nearest is meant.
    const isAmplified = (stages.geometry ?? stages.tessEvaluation) && tests.depth && depthOrder.sign === 1;
    return isAmplified ? ({ ...area, tests: AMONG_OWN_FRAGMENTS } as Area) : area;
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
    const { words, fingerprints } = await batch.replayed;
    // A search only proposes an invocation, and one that is cut short has read less.
    if (
      fingerprints &&
      area.stage !== 'fragment' &&
      (area.invocations.count === 1
        ? ask.loopLimit === undefined
        : 'table' in program && ask.loopLimit === this.loopLimit)
    ) {
      const { first: start, count } = area.invocations;
      const changed = this.fingerprints.firstChanged(
        start,
        count,
        fingerprints.subarray(first * count, (first + 1) * count),
      );
      if (changed !== undefined)
        throw new SchedulingError(`What ${this.numbering.nameOf(changed)} reads from shared memory`);
    }
    const size = words.length / batch.replays.length;
    return encoded.map((_, index) => words.subarray((first + index) * size, (first + index + 1) * size));
  }

  /** The application's own. */
  plainProgram(): Promise<number> {
    return Promise.resolve(PLAIN_PROGRAM);
  }

  /** Resolves when the driver has accepted the program. */
  compile({ text, outlet }: Pick<Instrumented, 'text' | 'outlet'>): Promise<number> {
    const { draw, stage } = this;
    const { host } = draw;
    const { stubs, ...answering } = outlet ?? {};
    const compiling =
      this.programs.get(text) ??
      this.compileAfresh({
        ...textBefore(draw, stage),
        [stage]: countingFrom(ORIGIN_UNIFORMS, stage, text, 'geometry' in draw.stages),
        ...stubs,
        ...answering,
        outputLocations: outlet ? undefined : draw.outputLocations,
      });
    this.programs.delete(text);
    this.programs.set(text, compiling);
    if (this.programs.size > KEPT_PROGRAMS) {
      const [[oldest, id]] = this.programs;
      this.programs.delete(oldest);
      id.then((program) => host.ask('release', { program })).catch(() => undefined);
    }
    return compiling;
  }

  async compileAfresh(given: ProgramSource): Promise<number> {
    const source = { ...given, ...mapStages(given, withoutFeedbackLayout) };
    const program = ++StageReplayer.lastProgramId;
    const { rejection } = await this.draw.host.ask('compile', { draw: this.draw.id, program, source });
    if (rejection?.log === '') throw new DebugError(DRIVER_CRASHED);
    if (rejection)
      throw new InstrumentationError(/(?:ERROR: [\d:]+|\): error:) (.*)/.exec(rejection.log)?.[1] ?? rejection.log);
    return program;
  }

  private batchFor(program: Instrumented, area: Area): Batch {
    const key = JSON.stringify(area);
    const open = this.batches.get(program) ?? new Map<string, Batch>();
    this.batches.set(program, open);
    if (!open.has(key)) {
      const replays: UniformValues[] = [];
      const send = async (): Promise<Replayed> => {
        await new Promise(setImmediate);
        open.delete(key);
        if (open.size === 0) this.batches.delete(program);
        const id = await this.compile(program);
        return this.draw.host.ask('replay', { draw: this.draw.id, program: id, area, replays });
      };
      open.set(key, { replays, replayed: send() });
    }
    return open.get(key)!;
  }
}
