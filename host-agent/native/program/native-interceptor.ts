import { ApplicationAgent, type Surroundings } from '../../application/application-agent.js';
import { NativeTap } from '../../capture/native-tap.js';
import type { Sink } from '../../capture/tap.js';
import { learnConstants } from '../../inspect/enums.js';
import type { Call } from '../../intercept/interceptor.js';
import type { LinkedProgram } from '../../intercept/program-records.js';
import type { TrackedContext } from '../../intercept/tracked-context.js';
import { readNativeDraw } from '../draws.js';
import { C } from '../driver.js';
import type { NativeImages } from '../images.js';
import { ImmediateBlock } from '../immediate.js';
import { rectangleOf } from '../rectangle.js';
import { narrowed, type NativeArgument, type NativeFunction } from '../registry.js';
import { NATIVE_HOOKS, type Hooked } from './hooks.js';
import { shownArguments } from './native-call.js';

export interface Intercepted extends Pick<Hooked, 'context' | 'line'> {
  readonly called: NativeFunction;
  readonly args: readonly NativeArgument[];
  /** Has the driver make it. */
  make(args: readonly NativeArgument[]): number | bigint;
}

/** What an agent does with calls of the C API, whether a program makes them or a replay does. */
export abstract class NativeInterceptor extends ApplicationAgent<NativeTap> {
  /** The programs that have been linked, and have not drawn yet. */
  protected readonly fresh = new Set<LinkedProgram>();
  private readonly introduced = new WeakSet<TrackedContext>();
  private readonly noticed = new Set<string>();
  /** The `glBegin` whose block is being collected. */
  private readonly blocks = new Map<TrackedContext, { begin: Intercepted; block: ImmediateBlock }>();
  private readonly compiling = new Set<TrackedContext>();

  constructor(surroundings: Surroundings) {
    super(surroundings);
    learnConstants(C);
  }

  protected makeTap(sink: Sink): NativeTap {
    return new NativeTap(sink);
  }

  protected meet(context: TrackedContext): void {
    if (this.introduced.has(context)) return;
    this.introduced.add(context);
    this.opened(context);
  }

  protected isInBlock(context: TrackedContext | undefined): boolean {
    return context !== undefined && this.blocks.has(context);
  }

  /** A call of a trace's or a capture's. */
  protected submit(context: TrackedContext, called: NativeFunction, args: readonly NativeArgument[]): number {
    const made = {
      context,
      called,
      args,
      make: (given: typeof args) => context.gl.native!.calls.call(called.name, given),
    };
    if (called.kind === 'LIST') this.compiling.add(context);
    const isInList = this.compiling.has(context);
    if (called.coreName === 'glEndList') this.compiling.delete(context);
    return Number(isInList ? this.tapped(made, () => made.make(args)) : this.intercept(made));
  }

  /** A `glBegin` block is held back until its end, and is then one draw. */
  protected intercept(made: Intercepted): number | bigint {
    const { context, called, args } = made;
    if (called.kind === 'BEGIN')
      this.blocks.set(context, { begin: made, block: new ImmediateBlock(context.gl.native!, Number(args[0])) });
    const open = this.blocks.get(context);
    if (!open) return this.present(made);
    this.tapped(made);
    if (called.kind !== 'END') {
      if (made !== open.begin) open.block.add(called, args);
      return 0;
    }
    this.blocks.delete(context);
    return this.present(open.begin, open.block);
  }

  /** Records it, if that is wanted, and runs it. */
  protected tapped({ context, called, args }: Intercepted, run?: () => number | bigint): number | bigint {
    const { tap } = this.capturer;
    if (!tap) return run?.() ?? 0;
    // A result may have more bits than a number.
    let result: number | bigint = 0;
    const call = { context, called, args, site: this.stack().stack, isImplied: this.played?.isImplied };
    tap.run(call, run && (() => Number(narrowed(BigInt((result = run())), called.result))));
    return result;
  }

  private present(made: Intercepted, block?: ImmediateBlock): number | bigint {
    const { context, called, line } = made;
    const { fresh } = this;
    const { gl } = context;
    const native = gl.native!;
    const hook = NATIVE_HOOKS.find(({ functions }) => functions.test(called.coreName));
    let result: number | bigint = 0;
    const rectangle = rectangleOf(native, called, () => call.args as NativeArgument[]);
    const call: Call = {
      ...{ context, name: called.name, isDraw: called.kind === 'DRAW' || block !== undefined },
      ...shownArguments(called, made.args, native.calls),
      readDraw: () =>
        block
          ? { ...block.asDraw, mode: Number(call.args[0]) }
          : (rectangle?.asDraw ?? readNativeDraw(native, called, call.args)),
      run: () => {
        const args = call.args.map((arg) => (typeof arg === 'boolean' ? Number(arg) : arg)) as number[];
        const proceed = (): bigint => BigInt(made.make(args));
        const hooked = (): number | bigint =>
          (hook ? hook.run({ context, line, name: called.name, args, fresh, proceed }) : proceed()) ?? 0;
        if (block) block.run(args[0]);
        else result = this.tapped({ ...made, args }, hooked);
      },
    };
    native.immediate = block ?? rectangle;
    try {
      if (call.isDraw && !this.plan.record) this.prepareDraw(context);
      this.observe(call);
    } finally {
      native.immediate = undefined;
    }
    return result;
  }

  private prepareDraw(context: TrackedContext): void {
    const { gl, programs, images } = context;
    programs.current = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram | null;
    if (gl.native!.can('debugging')) (images as NativeImages).noteFramebuffer();
    const notice =
      !programs.current && !this.surroundings.isPlayer && `A draw is passed over: ${gl.native!.whyNoProgram}.`;
    if (!notice || this.noticed.has(notice)) return;
    this.noticed.add(notice);
    this.report('notice', notice);
  }
}
