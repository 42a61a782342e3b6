/** What a trace is made of. WebGL's calls take the form of OpenGL ES's, so that everything after recording is written once. */

export const DATA_TYPES = [
  ...[Uint8Array, Int8Array, Uint16Array, Int16Array],
  ...[Uint32Array, Int32Array, Float32Array, Float64Array],
] as const;
export type Data =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** An object is its name. A pointer is the data behind it, or a number if it is an offset into a buffer. */
export type Value = number | null | string | readonly string[] | Data;

export interface TraceCall {
  /** A function of the C API, one of WebGL's getters, or a marker such as `endFrame`. */
  readonly name: string;
  readonly args: readonly Value[];
  /** From 1. */
  readonly context: number;
  /** Kept where later calls use it: a name, a location or an index. */
  readonly result?: number;
  /** Set for one that the application did not make in this frame, but that a replay needs. */
  readonly isImplied?: boolean;
  /** The stack, innermost first, as lines of `at name (file:line:column)`. */
  readonly site?: string;
}

export const APIS = ['webgl1', 'webgl2', 'es', 'core', 'compatibility'] as const;

/** The arguments of the marker `createContext`. */
export interface ContextFacts {
  readonly api: (typeof APIS)[number];
  readonly version: number;
  readonly host: string;
  readonly renderer: string;
  readonly width: number;
  readonly height: number;
  readonly alphaBits: number;
  readonly depthBits: number;
  readonly stencilBits: number;
  readonly samples: number;
  readonly premultipliedAlpha: number;
  /** The context whose objects it shares, or 0. */
  readonly sharesWith: number;
}

export const CONTEXT_FIELDS = [
  ...(['api', 'version', 'host', 'renderer', 'width', 'height'] as const),
  ...(['alphaBits', 'depthBits', 'stencilBits', 'samples', 'premultipliedAlpha', 'sharesWith'] as const),
];

export function contextFactsOf({ args }: TraceCall): ContextFacts {
  return Object.fromEntries(CONTEXT_FIELDS.map((name, index) => [name, args[index]])) as unknown as ContextFacts;
}

export function isWebGl({ api }: Pick<ContextFacts, 'api'>): boolean {
  return api === 'webgl1' || api === 'webgl2';
}

export function isDesktop({ api }: Pick<ContextFacts, 'api'>): boolean {
  return api === 'core' || api === 'compatibility';
}

export function isData(value: unknown): value is Data {
  return ArrayBuffer.isView(value);
}

export function bytesOf(data: ArrayBufferView | ArrayBufferLike): Uint8Array {
  if (!ArrayBuffer.isView(data)) return new Uint8Array(data);
  return data instanceof Uint8Array ? data : new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

/** The same bytes as another type. They are copied only if they are not aligned for it. */
export function viewAs(Type: (typeof DATA_TYPES)[number], data: ArrayBufferView): Data {
  const size = Type.BYTES_PER_ELEMENT;
  const { buffer, byteOffset, byteLength } = data.byteOffset % size === 0 ? data : new Uint8Array(bytesOf(data));
  return new Type(buffer as ArrayBuffer, byteOffset, Math.floor(byteLength / size));
}

export function implied(context: number, name: string, ...args: Value[]): TraceCall {
  return { name, args, context, isImplied: true };
}

/** The trace is at fault, or needs what this host has not. The message is a clause, for the caller to place. */
export class TraceFault extends Error {}
