/** The C API trusts its caller, and a trace is not to be trusted. So each call is held against the driver's own state first. */
import type { TrackedContext } from '../intercept/tracked-context.js';
import { clientArraysOf } from '../native/client-arrays.js';
import type { NativeContext } from '../native/native-context.js';
import { functionNamed, type NativeArgument, type NativeFunction } from '../native/registry.js';
import { bytesOf, isData, TraceFault, type Data, type TraceCall } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { functionOf, namesIn, numberOf, type TraceFunction } from '../trace/functions.js';
import { asNative, GENERATORS, isUnshared } from '../trace/portable.js';
import { expectSizes, MOST_VALUES } from '../trace/sizes.js';
import { keyOf, kindAt, kindMadeBy } from '../trace/to-webgl.js';
import type { Playback } from './player.js';

export interface NativeStage {
  submit(called: NativeFunction, args: readonly NativeArgument[]): number;
  enter?(): void;
  /** Only a trace has these. A capture's names are the application's own. */
  readonly trace?: { readonly shared: Map<string, number>; resize(width: number, height: number): void };
}

const KEEPS_ARRAYS = /^(Uniform|Draw|MultiDraw|BindTexture|ActiveTexture|Tex|Clear|Enable$|Disable$|Blend|Depth)/;

export class NativePlayback implements Playback {
  private readonly own = new Map<string, number>();
  private readonly driver: NativeContext;
  private program = 0;
  private areArraysSafe = false;

  constructor(
    readonly context: TrackedContext,
    readonly stage: NativeStage,
  ) {
    this.driver = context.gl.native!;
  }

  enter(): void {
    this.stage.enter?.();
  }

  programNamed(name: number): WebGLProgram | null {
    return this.driver.object('program', this.realName('program', name, 0));
  }

  issue(call: TraceCall): void {
    const { verb, role } = functionOf(call);
    if (verb === 'resize') this.stage.trace?.resize(...(call.args as [number, number]));
    else if (verb === 'clearCanvas') this.clearCanvas();
    else if (role !== 'marker') for (const one of asNative(call)) this.make(one, functionOf(one));
  }

  private make(call: TraceCall, called: TraceFunction): void {
    const { driver, stage } = this;
    const { verb, coreName, parameters } = called;
    if (verb === 'UseProgram') this.program = call.args[0] as number;
    if (stage.trace) this.expectSafe(call, called);
    // It stands for what the program wrote through a mapping.
    else if (verb === 'BufferSubData' && call.isImplied)
      return driver.writeBuffer(call.args[0] as number, call.args[1] as number, call.args[3] as Data);
    const program = numberOf(call, 'program') ?? this.program;
    const args = call.args.map((value, index): NativeArgument => {
      const [kind, { type, element }] = [kindAt(called, call.args, index), parameters[index]];
      if (type === 'p' && isData(value)) return new Uint32Array(value.length);
      if (kind && typeof value === 'number' && !element) return this.realName(kind, value, program);
      if (kind && isData(value)) return Uint32Array.from(value, (name) => this.realName(kind, name, program));
      return isData(value) ? inMemory(value, element) : value;
    });
    const name = driver.isEs ? coreName.replace(/^gl(ClearDepth|DepthRange)$/, '$&f') : coreName;
    const result = stage.submit(nativeFunction(name), args);
    const made = parameters.findIndex(({ type, kind }) => type === 'p' && kind);
    if (made >= 0)
      namesIn(call.args[made]).forEach((one, at) =>
        this.learn(parameters[made].kind!, one, 0, (args[made] as Uint32Array)[at]),
      );
    const kind = kindMadeBy(called);
    if (kind && call.result !== undefined) this.learn(kind, call.result, program, result);
    if (/^Delete(?!Program$|Shader$|Lists)/.test(verb) && parameters[1]?.kind)
      for (const one of namesIn(call.args[1])) this.tableOf(parameters[1].kind).delete(`${parameters[1].kind} ${one}`);
  }

  private expectSafe(call: TraceCall, { verb, role }: TraceFunction): void {
    const { driver, context } = this;
    expectSizes(call, (name) =>
      driver.isEs && driver.version < 3.1 && name === C.DRAW_INDIRECT_BUFFER_BINDING ? 0 : driver.integer(name),
    );
    this.areArraysSafe &&= KEEPS_ARRAYS.test(verb);
    if (role !== 'draw' || this.areArraysSafe || !verb.includes('Draw')) return;
    if (clientArraysOf(context).length > 0)
      throw new TraceFault(`it calls ${call.name} with a vertex array that has no data`);
    this.areArraysSafe = true;
  }

  private tableOf(kind: string): Map<string, number> {
    return isUnshared(kind) ? this.own : (this.stage.trace?.shared ?? this.own);
  }

  private learn(kind: string, name: number, program: number, real: number): void {
    this.tableOf(kind).set(keyOf(kind, name, program), real);
  }

  /** A location may be given in the shader's text, and an old profile makes an object of any name that is bound. */
  private realName(kind: string, name: number, program: number): number {
    const known = this.tableOf(kind).get(keyOf(kind, name, program));
    if (known !== undefined) return known;
    if (!this.stage.trace || name === 0 || kind === 'location' || kind === 'block') return name;
    const [made] = kind in GENERATORS ? this.driver.ask(GENERATORS[kind], 1) : [0];
    this.learn(kind, name, program, made);
    return made;
  }

  private clearCanvas(): void {
    const call = (name: string, ...args: number[]): number => this.stage.submit(functionNamed(name), args);
    const bound = this.driver.integer(C.DRAW_FRAMEBUFFER_BINDING);
    call('glBindFramebuffer', C.DRAW_FRAMEBUFFER, 0);
    call('glClear', C.COLOR_BUFFER_BIT | C.DEPTH_BUFFER_BIT | C.STENCIL_BUFFER_BIT);
    call('glBindFramebuffer', C.DRAW_FRAMEBUFFER, bound);
  }
}

function nativeFunction(name: string): NativeFunction {
  try {
    return functionNamed(name);
  } catch {
    throw new TraceFault(`it calls ${name}, which only WebGL has`);
  }
}

function inMemory(data: Data, element: string | undefined): ArrayBufferView {
  if (element === 'l' || element === 'P') return BigInt64Array.from(data, (value) => BigInt(Math.trunc(value) || 0));
  if (data.length >= MOST_VALUES) return data;
  // The array keeps its length, and has zeros behind it.
  const room = new Uint8Array(MOST_VALUES * 8);
  room.set(bytesOf(data));
  return new (data.constructor as Uint8ArrayConstructor)(room.buffer, 0, data.length);
}
