/** A trace's calls as WebGL's: for a replay, for a page that is exported, and to show a user the calls that they made. */
import { SIGNATURES } from '../generated/signatures.js';
import { coreName as withoutVendor } from '../intercept/hook.js';
import {
  isData,
  isDesktop,
  TraceFault,
  viewAs,
  type ContextFacts,
  type DATA_TYPES,
  type Data,
  type TraceCall,
  type Value,
} from './calls.js';
import { C, codesOf } from './constants.js';
import { functionOf, namesIn, numberOf, type TraceFunction } from './functions.js';

/** An object. A uniform's location and a block's index count as objects of their program. */
export interface Reference {
  readonly kind: string;
  readonly name: number;
}

export type WebGlValue = Value | boolean | Reference | readonly number[];

export interface WebGlCall {
  /** With no vendor's suffix. */
  readonly name: string;
  readonly args: readonly WebGlValue[];
  readonly makes?: Reference;
}

const PIXEL_ARRAYS = new Map<number, (typeof DATA_TYPES)[number]>(
  (
    [
      ['BYTE', Int8Array],
      ['SHORT', Int16Array],
      ['INT', Int32Array],
      ['FLOAT', Float32Array],
      [
        'UNSIGNED_SHORT UNSIGNED_SHORT_5_6_5 UNSIGNED_SHORT_4_4_4_4 UNSIGNED_SHORT_5_5_5_1 HALF_FLOAT HALF_FLOAT_OES',
        Uint16Array,
      ],
      [
        'UNSIGNED_INT UNSIGNED_INT_24_8 UNSIGNED_INT_2_10_10_10_REV UNSIGNED_INT_10F_11F_11F_REV UNSIGNED_INT_5_9_9_9_REV',
        Uint32Array,
      ],
    ] as const
  ).flatMap(([names, Type]) => codesOf(names).map((code) => [code, Type] as const)),
);

/** OpenGL ES 2 takes these unsized, and WebGL 2 does not. By the format, then the type. */
const SIZED_FORMATS: Readonly<Record<string, string>> = {
  [`${C.DEPTH_COMPONENT} ${C.UNSIGNED_SHORT}`]: 'DEPTH_COMPONENT16',
  [`${C.DEPTH_COMPONENT} ${C.UNSIGNED_INT}`]: 'DEPTH_COMPONENT24',
  [`${C.DEPTH_STENCIL} ${C.UNSIGNED_INT_24_8}`]: 'DEPTH24_STENCIL8',
  [`${C.RGBA} ${C.FLOAT}`]: 'RGBA32F',
};

export function isReference(value: WebGlValue): value is Reference {
  return typeof value === 'object' && value !== null && 'kind' in value;
}

export function keyOf(kind: string, name: number, program: number): string {
  return kind === 'location' || kind === 'block' ? `${kind} ${program} ${name}` : `${kind} ${name}`;
}

let functions: Set<string> | undefined;

export function isInWebGl(name: string): boolean {
  return (functions ??= new Set(Object.keys(SIGNATURES).map(withoutVendor))).has(name);
}

/** Gives the attributes of a canvas that can stand in for the context's window. */
export function expectFitForWebGl(facts: ContextFacts): WebGLContextAttributes {
  if (isDesktop(facts)) throw new TraceFault('it needs desktop OpenGL, which WebGL cannot stand in for');
  if (facts.sharesWith) throw new TraceFault("its contexts share objects, which WebGL's cannot");
  const [alpha, depth, stencil, antialias, premultipliedAlpha] = [
    facts.alphaBits,
    facts.depthBits,
    facts.stencilBits,
    facts.samples,
    facts.premultipliedAlpha,
  ].map(Boolean);
  return { alpha, depth, stencil, antialias, premultipliedAlpha };
}

/** What a parameter names, if anything. */
export function kindAt({ verb, parameters }: TraceFunction, args: readonly Value[], index: number): string | undefined {
  const { name, kind } = parameters[index];
  if (kind === 'image') return args[index + 1] === C.RENDERBUFFER ? 'renderbuffer' : 'texture';
  return name === 'location' && verb.startsWith('Uniform') ? 'location' : name === 'uniformBlockIndex' ? 'block' : kind;
}

/** What a call's result names, if anything. */
export function kindMadeBy({ verb, resultKind }: TraceFunction): string | undefined {
  return verb === 'GetUniformLocation' ? 'location' : verb === 'GetUniformBlockIndex' ? 'block' : resultKind;
}

/** @param isForWebGl2 Whether a call of OpenGL ES 2 is to be made fit for that. */
export function toWebGl(call: TraceCall, isForWebGl2 = false): WebGlCall[] {
  const called = functionOf(call);
  const { coreName, parameters, role, isLoose } = called;
  if (isLoose || role === 'marker') return [call];
  const name = coreName[2].toLowerCase() + coreName.slice(3);
  const [, action, noun] = /^(gen|delete)(\w+?)s$/.exec(name.replace('Queries', 'Querys')) ?? [];
  if (action && parameters[1]?.kind) {
    return namesIn(call.args[1]).map((one) => {
      const object = { kind: parameters[1].kind!, name: one };
      return action === 'gen'
        ? { name: `create${noun}`, args: [], makes: object }
        : { name: `delete${noun}`, args: [object] };
    });
  }
  const args = call.args.map((value, index): WebGlValue => {
    const kind = kindAt(called, call.args, index);
    if (kind && typeof value === 'number') return isNothing(kind, value) ? null : { kind, name: value };
    return parameters[index].type === 'B' ? Boolean(value) : value;
  });
  const kind = kindMadeBy(called);
  const makes =
    kind && call.result !== undefined && !isNothing(kind, call.result) ? { kind, name: call.result } : undefined;
  return [
    { name: name.replace(/^(clearDepth|depthRange)f$/, '$1'), args: arranged(name, args, call, isForWebGl2), makes },
  ];
}

function isNothing(kind: string, name: number): boolean {
  return kind === 'location' ? name < 0 : kind !== 'block' && name === 0;
}

function arranged(name: string, args: WebGlValue[], call: TraceCall, isForWebGl2: boolean): WebGlValue[] {
  const list = (value: WebGlValue): number[] => (isData(value) ? Array.from(value) : []);
  const last = args.at(-1)!;
  if (/^uniform\w+v$|^transformFeedbackVaryings$/.test(name)) return args.toSpliced(1, 1);
  if (name === 'bufferData') return [args[0], args[2] || args[1], args[3]];
  if (name === 'bufferSubData') return args.toSpliced(2, 1);
  if (name === 'shaderSource') return [args[0], (args[2] as string[]).join('')];
  if (name === 'drawBuffers') return [list(last)];
  if (/^invalidate(Sub)?Framebuffer$/.test(name)) return args.toSpliced(1, 2, list(args[2]));
  if (name.startsWith('compressedTex')) return isData(last) ? args.toSpliced(-2, 1) : args;
  if (name.startsWith('multiDraw'))
    return args.flatMap((value): WebGlValue[] =>
      isData(value) ? [value instanceof Float64Array ? Int32Array.from(value) : value, 0] : [value],
    );
  if (/^draw\w*Elements|Pointer$/.test(name)) return args.map((value) => value ?? 0);
  if (!/^tex(Sub)?Image/.test(name)) return args;
  const type = numberOf(call, 'type')!;
  const sized = isForWebGl2 && name === 'texImage2D' && SIZED_FORMATS[`${args[2] as number} ${type}`];
  const pixels = isData(last) ? viewAs(pixelArrayOf(type), last) : last;
  return (sized ? args.with(2, C[sized]) : args).with(-1, pixels as Data);
}

export function pixelArrayOf(type: number): (typeof DATA_TYPES)[number] {
  return PIXEL_ARRAYS.get(type) ?? Uint8Array;
}
