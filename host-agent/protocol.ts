/** What the debugger and the agent say to each other. The debugger asks; the agent answers in order. */
import type { ApplicationExchanges, Recording } from './application-protocol.js';
import type { QueryExchanges } from './query/exchanges.js';

export * from './query/exchanges.js';

/** The major version of WebGL. */
export type Api = 1 | 2;

/** In the order in which they run. */
export const SHADER_STAGES = ['vertex', 'tessControl', 'tessEvaluation', 'geometry', 'fragment', 'compute'] as const;
export type ShaderStage = (typeof SHADER_STAGES)[number];
export type ProgramText = Readonly<Partial<Record<ShaderStage, string>>>;

/** Which of a host's contexts. A native one counts as WebGL 2. */
export interface ContextKind {
  readonly api: Api;
  /** OpenGL, and not OpenGL ES. */
  readonly isDesktop?: boolean;
}

export interface Capabilities {
  readonly renderer: string;
  /** Set outside WebGL. */
  readonly native?: 'es' | 'core' | 'compatibility';
  /** The last binding point for buffer blocks. */
  readonly spareBinding?: number;
  /** GLSL extensions that shaders may use. */
  readonly extensions: readonly string[];
  /** Values of GLSL's `gl_Max…` constants. */
  readonly constants: Readonly<Record<string, number>>;
  readonly maxSize: number;
}

/** Four numbers a pixel, bottom row first. */
export type Colors = Float32Array | Int32Array | Uint32Array;
export type Numbers = Colors | Float64Array;

/** Flat values by GL uniform name, with no `[0]` after an array's. A sampler's value is its texture unit. A name with an index sets that element alone. */
export type UniformValues = Readonly<Record<string, readonly number[] | Numbers>>;

export interface Image {
  readonly width: number;
  readonly height: number;
  /** RGBA, bottom row first. */
  readonly pixels: Uint8Array | Float32Array;
}

export interface SceneTexture {
  readonly unit: number;
  /** One image, or a cube's six faces in the order +x, -x, +y, -y, +z, -z. */
  readonly faces: readonly Image[];
  readonly filter: 'nearest' | 'linear' | 'mipmap';
  readonly wrap: 'repeat' | 'clamp' | 'mirror';
}

export interface SceneImage {
  readonly unit: number;
  /** As in GLSL's layout qualifier. */
  readonly format: string;
  readonly image: Image;
}

export interface SceneAttribute {
  readonly name: string;
  readonly location: number;
  /** More than one for a matrix, which takes a location for each column. */
  readonly columns: number;
  readonly rows: number;
  readonly data: Numbers;
}

/** GL's code for a list of each kind of primitive. */
export const LIST_MODES = {
  points: 0,
  lines: 1,
  triangles: 4,
  quads: 7,
  polygon: 9,
  lines_adjacency: 10,
  triangles_adjacency: 12,
  patches: 14,
};
export type PrimitiveMode = keyof typeof LIST_MODES;

export type Triple = readonly [number, number, number];

/** What a target holds before a draw. */
export interface TargetContents {
  readonly color: readonly [number, number, number, number];
  readonly depth: number;
  readonly stencil: number;
}

export const CLEARED: TargetContents = { color: [0, 0, 0, 0], depth: 1, stencil: 0 };

/** What happens to a fragment after its shader. A test that is left out is off. */
export interface ScenePipeline {
  readonly depthTest: boolean;
  readonly stencil?: {
    readonly func: 'never' | 'less' | 'equal' | 'lequal' | 'greater' | 'notequal' | 'gequal' | 'always';
    readonly ref: number;
    readonly pass: 'keep' | 'zero' | 'replace' | 'incr' | 'decr' | 'invert';
  };
  readonly scissor?: readonly [x: number, y: number, width: number, height: number];
  readonly blend?: 'alpha' | 'premultiplied' | 'add';
  readonly target: TargetContents;
}

/** Which per-fragment operations a replay has, each with the application's settings for it. */
export interface Tests {
  readonly depth: boolean;
  readonly stencil: boolean;
  readonly scissor: boolean;
  readonly blend: boolean;
  /** Whether it starts from what the target held, or from a cleared one. */
  readonly fromTarget: boolean;
}

/** All that the built-in application needs to draw a shader file. */
export interface Scene extends ContextKind, ProgramText {
  readonly size: readonly [number, number];
  readonly uniforms: UniformValues;
  readonly textures: readonly SceneTexture[];
  readonly attributes: readonly SceneAttribute[];
  readonly mode: PrimitiveMode;
  readonly vertexCount: number;
  readonly indices?: Uint32Array;
  readonly pipeline: ScenePipeline;
  readonly native?: NativeScene;
}

/** For one member of a buffer block. */
export interface BufferValues {
  /** Both as GL lists them, but with no `[0]` at the member's end. */
  readonly block: string;
  readonly member: string;
  /** Of the outermost array, where the member's name has `[0]` for that. */
  readonly element: number;
  /** Where in the member's own array the values start. */
  readonly first: number;
  readonly values: Float64Array;
}

export interface NativeScene {
  readonly buffers: readonly BufferValues[];
  readonly patchVertices?: number;
  /** For the compatibility profile's built-in uniforms. */
  readonly matrices: Readonly<Record<'modelView' | 'projection', readonly number[]>>;
  readonly images: readonly SceneImage[];
  /** Of a buffer's last array, where no values are given for it. */
  readonly arrayLength: number;
  /** Set for a compute shader, which is dispatched and draws nothing. */
  readonly groups?: Triple;
}

/** The draw call that the agent holds. */
export interface DrawRecord {
  /** Requests name it, so that none that comes late is answered from another draw. */
  readonly id: number;
  readonly isIndexed: boolean;
  readonly mode: PrimitiveMode;
  readonly primitiveCount: number;
  /** How many vertices a primitive has. */
  readonly corners: number;
  /** The work groups of a dispatch. */
  readonly groups?: Triple;
  /** By buffer block: the length of its last array. A block that has no buffer is left out. */
  readonly bufferLengths: Readonly<Record<string, number>>;
  /** Of the fragment outputs, where the driver tells them. */
  readonly outputLocations: Readonly<Record<string, number>>;
  /** Like primitives, they are numbered in drawing order: by the part of a multi-draw, then by instance. */
  readonly vertexCount: number;
  readonly size: readonly [number, number];
  /** False if primitives are discarded before they make fragments. */
  readonly rasterizes: boolean;
  /** As the application has them. */
  readonly tests: Tests;
  /** Under the depth test, the fragment with the least depth times `sign` stays in the picture. */
  readonly depthOrder: { readonly sign: 1 | 0 | -1; readonly tiesGoToFirst: boolean };
  /** Whether the target holds any colour before the draw. */
  readonly hasBackground: boolean;
  /** False where the depth and stencil that earlier draws left cannot be read. */
  readonly knowsDepth: boolean;
}

/** What a vertex's number stands for. */
export interface VertexPlace {
  readonly vertexId: number;
  readonly instance: number;
  /** Of a multi-draw. */
  readonly part: number;
  /** False for one that lies between those that the indices name. */
  readonly isUsed: boolean;
}

/** The driver's own words on a program that it refused. */
export interface Rejection {
  readonly step: ShaderStage | 'link';
  readonly log: string;
}

export interface Region {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Consecutive primitives or invocations. */
export interface Run {
  readonly first: number;
  readonly count: number;
}

export interface ProgramSource extends ProgramText {
  /** For a program that reads vertices back, with transform feedback or as points. */
  readonly answerVarying?: string;
  readonly placeAttribute?: string;
  /** For one that answers in a buffer, with two vectors for each invocation from the one that the uniform names. */
  readonly answerBuffer?: { readonly binding: number; readonly firstUniform: string };
  readonly outputLocations?: DrawRecord['outputLocations'];
}

/** Where a draw is replayed, and what is read back. */
export type Area =
  | {
      readonly stage: 'fragment';
      readonly region: Region;
      /** Default: all. */
      readonly primitives?: Run;
      /** With none, the last fragment to arrive stays. */
      readonly tests?: Tests;
      /** Only a picture is blended and starts from the target's colour. Either would spoil an answer. */
      readonly isPicture?: boolean;
      /** Adds up the answers of each pixel's fragments, which are floats. */
      readonly isSum?: boolean;
      /** Keeps only the fragment that arrives at each pixel after so many others. It needs the stencil test for itself. */
      readonly layer?: number;
      readonly format: 'float' | 'int' | 'uint';
      /** The first fragment output to read, and how many. */
      readonly location: number;
      readonly outputs?: number;
    }
  | {
      readonly stage: Exclude<ShaderStage, 'fragment'>;
      readonly invocations: Run;
      /** Set where each of the draw's primitives has so many. The other primitives are then left out. */
      readonly perPrimitive?: number;
      /** What transform feedback records, a vertex for each invocation. Default: points. */
      readonly captures?: PrimitiveMode;
    };

/** The number by which replays name the application's own program. */
export const PLAIN_PROGRAM = 0;

/**
 * A replay may start at any part, instance and primitive, and draws vertices without their indices. It sets these
 * uniforms, which shaders must add to the numbers that GL gives.
 */
export const ORIGIN_UNIFORMS = {
  part: 'shadertapFirstPart',
  instance: 'shadertapFirstInstance',
  primitive: 'shadertapFirstPrimitive',
  baseVertex: 'shadertapBaseVertex',
} as const;
export type Origin = Readonly<Record<keyof typeof ORIGIN_UNIFORMS, number>>;

export interface Replayed {
  /** Four for each invocation, output and replay. */
  readonly words: Uint32Array;
  /** With answers in a buffer, one for each invocation and replay: the sum of what it read from other invocations. */
  readonly fingerprints?: Uint32Array;
}

/** Each request's arguments and result. These are the built-in application's. */
export interface SceneExchanges {
  open: [ContextKind, Capabilities];
  /** Compiles one stage alone. */
  check: [ContextKind & { stage: ShaderStage; text: string }, { rejection?: Rejection }];
  /** Runs the built-in application up to its draw call, and holds it there. */
  stage: [Scene, { draw: DrawRecord } | { rejection: Rejection }];
  /** The calls of the scene that was staged last, with this text, as the next frame of a trace. */
  recordScene: [ProgramText, Recording];
}

export interface DrawExchanges extends QueryExchanges {
  compile: [{ draw: number; program: number; source: ProgramSource }, { rejection?: Rejection }];
  release: [{ program: number }, object];
  /** Replays the held draw once for each set of uniforms. */
  replay: [{ draw: number; program: number; area: Area; replays: readonly UniformValues[] }, Replayed];
  /** How many primitives the program makes of the draw. */
  count: [{ draw: number; program: number }, { count: number }];
  /** What the buffers and images that the draw can write hold after one replay. */
  memory: [{ draw: number; program: number; uniforms: UniformValues }, { contents: Uint8Array[] }];
  /** Over all of the area: the sum of each of the answer's four numbers, and how many pixels have any fragment. */
  total: [{ draw: number; program: number; area: Area; uniforms: UniformValues }, { sums: number[]; covered: number }];
  /** The numbers of the vertices of every primitive. */
  assembly: [{ draw: number }, { vertices: Uint32Array }];
  /** The numbers of a primitive's vertices. */
  corners: [{ draw: number; primitive: number }, { vertices: number[] }];
  vertex: [{ draw: number; index: number }, VertexPlace];
}

export type Exchanges = SceneExchanges & DrawExchanges & ApplicationExchanges;
export type Handlers<Of> = {
  readonly [C in keyof Of]: Of[C] extends [infer Args, infer Result] ? (args: Args) => Result : never;
};

export type Command = keyof Exchanges;
export type Request = { [C in Command]: { readonly command: C; readonly args: Exchanges[C][0] } }[Command];

export type Reply =
  | { readonly kind: 'result'; readonly result: object }
  | { readonly kind: 'error'; readonly message: string }
  /** May also come unasked. */
  | { readonly kind: 'lost' };

export function invocationCount(area: Area): number {
  return area.stage === 'fragment' ? area.region.width * area.region.height : area.invocations.count;
}

const ARRAY_TYPES = { Uint8Array, Float64Array, Int32Array, Uint32Array, Float32Array };
type ArrayName = keyof typeof ARRAY_TYPES;
interface ArrayReference {
  readonly $array: ArrayName;
  readonly offset: number;
  readonly bytes: number;
}

/** One binary message: the length of a JSON text, that text, then the typed arrays that it refers to. */
export function encodeMessage(message: object): Uint8Array<ArrayBuffer> {
  const arrays: Uint8Array[] = [];
  let size = 0;
  const json = JSON.stringify(message, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    const $array = (Object.keys(ARRAY_TYPES) as ArrayName[]).find((name) => value instanceof ARRAY_TYPES[name]);
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    size += value.byteLength;
    return { $array, offset: size - value.byteLength, bytes: value.byteLength };
  });
  const text = new TextEncoder().encode(json);
  const bytes = new Uint8Array(4 + text.length + size);
  new DataView(bytes.buffer).setUint32(0, text.length, true);
  let offset = 4;
  for (const part of [text, ...arrays]) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

export function decodeMessage<Message>(bytes: Uint8Array): Message {
  const end = 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, end)), (_, value: unknown) => {
    if (typeof value !== 'object' || value === null || !('$array' in value)) return value;
    const { $array, offset, bytes: length } = value as ArrayReference;
    // The copy is aligned, which a view into the message need not be.
    return new ARRAY_TYPES[$array](new Uint8Array(bytes.subarray(end + offset, end + offset + length)).buffer);
  }) as Message;
}
