import { ApplicationAgent, type Surroundings } from '../../application/application-agent.js';
import type { Stack } from '../../application/frames.js';
import { learnConstants } from '../../inspect/enums.js';
import { coreName } from '../../intercept/hook.js';
import type { Call } from '../../intercept/interceptor.js';
import type { LinkedProgram } from '../../intercept/program-records.js';
import type { TrackedContext } from '../../intercept/tracked-context.js';
import { readNativeDraw } from '../draws.js';
import { C, type NativeObject } from '../driver.js';
import type { NativeImages } from '../images.js';
import { ImmediateBlock } from '../immediate.js';
import { FUNCTIONS, type NativeArgument, type NativeFunction } from '../registry.js';
import { callSite } from './call-site.js';
import { Contexts } from './contexts.js';
import { NATIVE_HOOKS } from './hooks.js';
import { shownArguments } from './native-call.js';
import type { ProgramEvent, ProgramLine } from './program-line.js';
import type { SharedPage } from './shared-page.js';

const POLL_MS = 25;
/** A knock is answered after the next whole frame. A program that is silent for this long is taken to be idle. */
const IDLE_MS = 300;
/** And one whose frame goes on for this long is held at its next call. */
const LONG_FRAME_MS = 2_000;

export interface Debugger extends Pick<Surroundings, 'converse'> {
  isKnocking(): boolean;
  hasGone(): boolean;
}

/** The agent for a native program. It runs in a process of its own, and hears only of the calls that it asks for. */
export class NativeAgent extends ApplicationAgent {
  private readonly contexts: Contexts;
  private readonly introduced = new WeakSet<TrackedContext>();
  private readonly noticed = new Set<string>();
  private readonly fresh = new Set<LinkedProgram>();
  /** By context: the `glBegin` whose block is being collected. */
  private readonly blocks = new Map<number, { begin: ProgramEvent; block: ImmediateBlock }>();
  private event: ProgramEvent | undefined;
  private knockedAt: number | undefined;
  private lastHeard = 0;
  private seesAllCalls = false;
  private gatesKey = '';

  constructor(
    private readonly line: ProgramLine,
    protected readonly clock: SharedPage,
    private readonly peer: Debugger,
  ) {
    super({ converse: peer.converse, isAnimating: () => performance.now() - this.lastHeard < IDLE_MS });
    learnConstants(C);
    this.contexts = new Contexts(line);
    this.setGates();
  }

  /** Until the program ends. It outlasts the debugger, as it may hold errors and counts that are the program's. */
  serve(): void {
    const { line, peer } = this;
    while (!line.isGone() && (line.hasProgram || !peer.hasGone())) {
      const event = line.next(POLL_MS);
      if (peer.isKnocking()) this.knockedAt ??= performance.now();
      if (event) this.take(event);
      else if (performance.now() - Math.max(this.knockedAt ?? Infinity, this.lastHeard) > IDLE_MS)
        this.answerKnock(undefined);
      if (!event) this.setGates();
    }
  }

  protected takeStack(): Stack {
    return callSite(this.event!.process, this.event!.caller);
  }

  protected watch(seesAllCalls: boolean): void {
    this.seesAllCalls = seesAllCalls;
  }

  private take(event: ProgramEvent): void {
    const { called } = event;
    const context = this.contexts.enter(event.context);
    this.lastHeard = performance.now();
    if (context && called?.kind === 'BEGIN')
      this.blocks.set(event.context, {
        begin: event,
        block: new ImmediateBlock(context.gl.native!, Number(event.args[0])),
      });
    const open = this.blocks.get(event.context);
    if (open && called && called.kind !== 'END') {
      if (event !== open.begin) open.block.add(called, event.args);
      return this.line.finish(0, true);
    }
    this.blocks.delete(event.context);
    const result = this.handle((this.event = open?.begin ?? event), context, open?.block);
    this.contexts.leave();
    this.setGates();
    this.line.finish(result);
  }

  private handle(event: ProgramEvent, context: TrackedContext | undefined, block?: ImmediateBlock): number | bigint {
    const { called, args } = event;
    this.frames.catchUp(event.frame, event.draw);
    if (context && !this.introduced.has(context)) {
      this.introduced.add(context);
      this.opened(context);
    }
    const endsFrame = (!called || called.kind === 'FRAME_END') && event.draw > 0;
    const isWhole = this.frames.hasSeenAll;
    if (endsFrame) this.frames.end(context);
    if (this.knockedAt !== undefined && ((endsFrame && isWhole) || performance.now() - this.knockedAt > LONG_FRAME_MS))
      this.answerKnock(context);
    if (!called) return 0;
    if (context && /^gl[^X]/.test(called.name)) return this.intercept(called, args, context, block);
    const result = this.line.callOriginal(called, args);
    const share = called.parameters.findIndex(({ name }) => name === 'share');
    if (share >= 0) this.contexts.created(Number(result), Number(args[share]));
    return result;
  }

  private intercept(
    called: NativeFunction,
    given: readonly NativeArgument[],
    context: TrackedContext,
    block?: ImmediateBlock,
  ): number | bigint {
    const { line, fresh } = this;
    const { gl } = context;
    const native = gl.native!;
    const hook = NATIVE_HOOKS.find(({ functions }) => functions.test(called.coreName));
    let result: number | bigint | undefined;
    const call: Call = {
      ...{ context, name: called.name, isDraw: called.kind === 'DRAW' || block !== undefined },
      ...shownArguments(called, given, line),
      readDraw: () =>
        block ? { ...block.asDraw, mode: Number(call.args[0]) } : readNativeDraw(native, called, call.args),
      run: () => {
        const args = call.args.map((arg) => (typeof arg === 'boolean' ? Number(arg) : arg)) as number[];
        const proceed = (): bigint => line.callOriginal(called, args);
        result =
          (block
            ? block.run(args[0])
            : hook
              ? hook.run({ context, line, name: called.name, args, fresh, proceed })
              : proceed()) ?? 0;
      },
    };
    native.immediate = block;
    try {
      if (call.isDraw) context.programs.current = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram | null;
      if (call.isDraw && native.can('debugging')) (context.images as NativeImages).noteFramebuffer();
      if (call.isDraw && !context.programs.current) this.noticeOnce(`A draw is passed over: ${native.whyNoProgram}.`);
      this.observe(call);
    } finally {
      native.immediate = undefined;
    }
    return result ?? 0;
  }

  private noticeOnce(text: string): void {
    if (!this.noticed.has(text)) this.report('notice', text);
    this.noticed.add(text);
  }

  private answerKnock(context: TrackedContext | undefined): void {
    this.knockedAt = undefined;
    this.knock({ context });
  }

  private setGates(): void {
    const { plan, fresh } = this;
    const contexts = this.contexts.all;
    for (const linked of fresh) if (linked.isKnown) fresh.delete(linked);
    const hooks = NATIVE_HOOKS.filter(({ isNeeded }) => !isNeeded || contexts.some(isNeeded));
    const seesEvery = contexts.length === 0 || plan.step === 'call' || plan.errors;
    const seesDraws =
      this.seesAllCalls || this.frames.wantsStacks || this.knockedAt !== undefined || this.frames.number === 0;
    const programs = [...fresh].map(({ program }) => (program as NativeObject).name);
    const key = JSON.stringify([
      hooks.map(({ functions }) => functions.source),
      seesEvery,
      seesDraws,
      plan.calls,
      plan.history,
      programs,
    ]);
    if (key === this.gatesKey) return;
    this.gatesKey = key;
    const isGated = ({ name, coreName: core, kind }: NativeFunction): boolean =>
      seesEvery ||
      /Create\w*Context/.test(name) ||
      hooks.some(({ functions }) => functions.test(core)) ||
      (seesDraws && (kind === 'DRAW' || kind === 'BEGIN' || kind === 'FRAME_END')) ||
      (plan.history !== undefined && /^gl(Clear|Blit)/.test(core)) ||
      plan.calls.some((wanted) => coreName(wanted) === coreName(core));
    this.clock.setGates(FUNCTIONS.filter(isGated), programs);
  }
}
