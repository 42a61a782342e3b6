import type { TrackedContext } from '../intercept/tracked-context.js';
import { clientArraysOf, readClientArray, vertexRange } from '../native/client-arrays.js';
import { readNativeDraw } from '../native/draws.js';
import type { NativeObject } from '../native/driver.js';
import type { NativeArgument, NativeFunction } from '../native/registry.js';
import { implied, viewAs, type TraceCall, type Value } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { arrayTypeOf, functionOf, isPointer, namesIn, numberOf, type TraceFunction } from '../trace/functions.js';
import type { Parameter } from '../trace/registry.js';
import { bindingFor, bytesBehind, READS_IMAGE } from '../trace/sizes.js';
import { kindMadeBy } from '../trace/to-webgl.js';
import { ARRAY_OF, type UniformType } from '../uniforms.js';
import { Mappings } from './mappings.js';
import { Tap, type Sink } from './tap.js';

/** A call of the C API. A pointer is an address in the program, or the data itself. */
export interface NativeCall {
  readonly context: TrackedContext;
  readonly called: NativeFunction;
  readonly args: readonly NativeArgument[];
  readonly site?: string;
  readonly isImplied?: boolean;
}

export type Logged = readonly [TraceCall, TrackedContext];

/** Whether the library can log a call by itself, as far as anything but its pointers decides that. */
export function needsAgent({ verb, role }: TraceFunction): boolean {
  return (
    role === 'foreign' ||
    READS_IMAGE.test(verb) ||
    /^(Gen(?!erate|Lists)|Create|GetUniform(Location|BlockIndex)|LinkProgram|(Unm|M)apBuffer|FlushMapped|DeleteBuffers)/.test(
      verb,
    )
  );
}

/** As a trace has the data of a parameter. */
export function dataFor(parameter: Parameter, bytes: ArrayBufferView): Value {
  const { buffer, byteOffset, byteLength } = bytes;
  if (parameter.element !== 'l' && parameter.element !== 'P') return viewAs(arrayTypeOf(parameter), bytes);
  return Float64Array.from(new BigInt64Array(buffer, byteOffset, byteLength / 8), Number);
}

export class NativeTap extends Tap {
  private readonly mappings = new Mappings();
  private readonly viewports = new WeakMap<TrackedContext, Set<string>>();
  /** Which kinds of array may lie in the program's own memory. */
  private readonly mayBeClient: { generic: boolean; fixed: boolean };

  constructor(sink: Sink) {
    super(sink, 'native');
    this.mayBeClient = { generic: sink.isLive, fixed: sink.isLive };
  }

  /** Whether a draw reads memory that the library knows nothing of. */
  get needsDraws(): boolean {
    return this.mayBeClient.generic || this.mayBeClient.fixed || this.mappings.hasPersistent;
  }

  nameOf(_: TrackedContext, object: object | null): number {
    return (object as NativeObject | null)?.name ?? 0;
  }

  objectOf({ gl }: TrackedContext, kind: string, name: number): object | null {
    return gl.native!.object(kind === 'vertexarray' ? 'vertex array' : kind, name);
  }

  readUniform(
    { gl }: TrackedContext,
    program: number,
    location: number,
    element: number,
    scalar: UniformType['scalar'],
  ): ArrayLike<number> {
    const values = new ARRAY_OF[scalar](16);
    gl.native!.call(`glGetUniform${scalar}v`, program, location + element, values);
    return values;
  }

  override get whyNotInPlace(): string | undefined {
    return this.mappings.hasOpenEnd ? 'a buffer stays mapped from one frame to the next' : undefined;
  }

  override adoptMapping(context: TrackedContext, buffer: number): readonly number[] | undefined {
    return this.asking(context, () => this.mappings.adopt(context, buffer));
  }

  /** A replay must leave mapped memory as the program has it now. */
  override endFrame(context: TrackedContext): void {
    if (this.sink.isLive) for (const call of this.mappings.changes(context)) this.sink.add(call, context);
    super.endFrame(context);
  }

  /** The context has become current, perhaps with another window. */
  entered(context: TrackedContext): void {
    this.announce(context);
    this.noteSize(context);
  }

  hasNewViewport(calls: readonly Logged[]): boolean {
    return calls.some(
      ([{ name, args }, context]) => name === 'glViewport' && !this.viewports.get(context)?.has(args.join()),
    );
  }

  /** Calls that have run already. @param current The context that can be asked for its window's size. */
  addLogged(calls: readonly Logged[], current: TrackedContext | undefined): void {
    // The window has its new size from the first of these calls on.
    for (const [call, context] of calls) if (context === current) this.watchViewport(call, context);
    for (const [call, context] of calls) this.sink.add(call, (this.latest = context));
  }

  /** Records the call, and has it run. Without `run`, it is one of a block that runs later. */
  run(made: NativeCall, run?: () => number): number {
    const { context } = made;
    const called = functionOf(made.called);
    const { verb, role } = called;
    const { sink } = this;
    const proceed = run ?? ((): number => 0);
    this.announce(context);
    const makes = /^(Gen(?!erate|Lists)|Create)/.test(verb) || kindMadeBy(called) !== undefined;
    const result = makes && role === 'command' ? proceed() : undefined;
    const call = this.translate(made, called, result);
    if (result !== undefined) return sink.add(call, context) ? result : 0;
    if (role === 'foreign')
      sink.warn(
        `The program calls ${call.name}, which rests on something that a trace cannot hold. Its replay will stop there.`,
      );
    if (verb === 'LinkProgram')
      return this.link(context, call, this.objectOf(context, 'program', call.args[0] as number), proceed);
    this.watchViewport(call, context);
    if (verb === 'DeleteBuffers') this.mappings.forget(context, namesIn(call.args[1]));
    const [before, after] = role === 'draw' && verb.includes('Draw') ? this.around(made) : [[], []];
    if (role === 'draw' || /Copy|Image/.test(verb)) before.unshift(...this.mappings.changes(context));
    for (const one of before) sink.add(one, context);
    const isToRun = sink.add(call, context);
    for (const one of after) sink.add(one, context);
    if (!/^((Unm|M)apBuffer|FlushMapped)/.test(verb)) return isToRun ? proceed() : 0;
    let answer = 0;
    for (const one of this.mappings.follow(context, call, () => (answer = proceed()))) sink.add(one, context);
    return answer;
  }

  /** A window's size changes with no call. A program follows it with a viewport that is new. */
  private watchViewport({ name, args }: TraceCall, context: TrackedContext): void {
    if (name !== 'glViewport') return;
    const seen = this.viewports.get(context) ?? new Set();
    if (seen.has(args.join())) return;
    const hasChanged = this.noteSize(context);
    this.viewports.set(context, (hasChanged || seen.size > 64 ? new Set<string>() : seen).add(args.join()));
  }

  private translate(
    { context, args: given, site, isImplied }: NativeCall,
    called: TraceFunction,
    result: number | undefined,
  ): TraceCall {
    const { name, parameters, verb } = called;
    const args: Value[] = given.map((value, index) => (isPointer(parameters[index]) ? null : Number(value)));
    const call = { name, args, context: context.id, site, isImplied, result: kindMadeBy(called) ? result : undefined };
    parameters.forEach((parameter, index) => {
      if (isPointer(parameter)) args[index] = this.behind(context, call, parameter, given);
    });
    return verb === 'ShaderSource' ? { ...call, args: [args[0], 1, [(args[2] as string[]).join('')], null] } : call;
  }

  private behind(
    context: TrackedContext,
    call: TraceCall,
    parameter: Parameter,
    args: readonly NativeArgument[],
  ): Value {
    const driver = context.gl.native!;
    const called = functionOf(call);
    const { element, type, name } = parameter;
    const given = args[called.places[name]!];
    if (typeof given === 'string' || Array.isArray(given)) return given as Value;
    if (ArrayBuffer.isView(given)) return dataFor(parameter, given);
    const address = Number(given);
    if (element === 'S') return this.textsAt(context, call, address, Number(args[called.places.length ?? -1] ?? 0));
    if (element === 's') {
      const length = numberOf(call, 'len', 'length', 'stringlen', 'namelen') ?? 0;
      return address === 0 || type === 'p'
        ? null
        : length > 0
          ? new TextDecoder().decode(driver.bytesAt(address, length))
          : driver.calls.textAt(address);
    }
    const binding = bindingFor(called, parameter);
    const hasPixelBuffers = !driver.isEs || driver.version >= 3;
    const ask = (state: number): number =>
      hasPixelBuffers || [C.UNPACK_ALIGNMENT, C.ARRAY_BUFFER_BINDING, C.ELEMENT_ARRAY_BUFFER_BINDING].includes(state)
        ? driver.integer(state)
        : 0;
    const isOffset = binding !== undefined && ask(binding) !== 0;
    if (isOffset && element !== 'P') return address;
    if (name === 'pointer') {
      this.mayBeClient[called.verb.startsWith('VertexAttrib') ? 'generic' : 'fixed'] ||= address !== 0;
      return this.sink.isLive ? address : null;
    }
    if (address === 0 || called.role === 'question' || called.role === 'foreign' || (type === 'p' && !parameter.kind))
      return null;
    const length = bytesBehind(call, parameter, ask);
    if (!Number.isNaN(length) && (element !== 'P' || isOffset))
      return dataFor(parameter, driver.bytesAt(address, length));
    this.sink.warn(`The data of ${call.name} cannot be recorded. A replay will stop there.`);
    return null;
  }

  private textsAt({ gl }: TrackedContext, call: TraceCall, address: number, lengthsAt: number): string[] {
    const driver = gl.native!;
    const count = address ? Math.max(0, numberOf(call, 'count', 'uniformCount') ?? 0) : 0;
    const lengths = lengthsAt ? viewAs(Int32Array, driver.bytesAt(lengthsAt, count * 4)) : [];
    return Array.from(new BigUint64Array(driver.bytesAt(address, count * 8).buffer), (one, at) =>
      lengths[at] >= 0
        ? new TextDecoder().decode(driver.bytesAt(Number(one), lengths[at]))
        : driver.calls.textAt(Number(one)),
    );
  }

  /** The calls that give a draw its client arrays' data, and those that put the program's own pointers back. */
  private around({ context, called, args }: NativeCall): [TraceCall[], TraceCall[]] {
    const { generic, fixed } = this.mayBeClient;
    const arrays = generic || fixed ? clientArraysOf(context, fixed) : [];
    if (arrays.length === 0) return [[], []];
    const driver = context.gl.native!;
    const draw = readNativeDraw(driver, called, args);
    const range = vertexRange(context, draw);
    const call = (name: string, ...values: Value[]): TraceCall => implied(context.id, name, ...values);
    const [buffer, set] = [
      driver.integer(C.ARRAY_BUFFER_BINDING),
      arrays.some((one) => one.set !== undefined) && driver.integer(C.CLIENT_ACTIVE_TEXTURE),
    ];
    const pointing = (pointerOf: (array: (typeof arrays)[number]) => Value): TraceCall[] => [
      call('glBindBuffer', C.ARRAY_BUFFER, 0),
      ...arrays.flatMap((one) => [
        ...(one.set === undefined ? [] : [call('glClientActiveTexture', C.TEXTURE0 + one.set)]),
        call(one.pointer, ...one.layout, pointerOf(one)),
      ]),
      ...(set ? [call('glClientActiveTexture', set)] : []),
      ...(buffer ? [call('glBindBuffer', C.ARRAY_BUFFER, buffer)] : []),
    ];
    return [
      pointing((one) => readClientArray(context, one, draw, range)),
      this.sink.isLive ? pointing(({ address }) => address) : [],
    ];
  }
}
