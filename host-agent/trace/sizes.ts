/** How much memory is behind each pointer. The recorder reads so much, and a replay demands it. */
import { isData, TraceFault, type TraceCall, type Value } from './calls.js';
import { C, codesOf } from './constants.js';
import { arrayTypeOf, functionOf, isPointer, numberOf, type TraceFunction } from './functions.js';
import type { Parameter } from './registry.js';

/** Gives an integer of GL's state. */
export type Ask = (parameter: number) => number;

const each = (names: string, value: number): [number, number][] => codesOf(names).map((code) => [code, value]);

export const CHANNELS = new Map([
  ...each('RED GREEN BLUE ALPHA LUMINANCE DEPTH_COMPONENT STENCIL_INDEX COLOR_INDEX', 1),
  ...each('RED_INTEGER GREEN_INTEGER BLUE_INTEGER ALPHA_INTEGER', 1),
  ...each('RG RG_INTEGER LUMINANCE_ALPHA DEPTH_STENCIL', 2),
  ...each('RGB BGR RGB_INTEGER BGR_INTEGER SRGB', 3),
  ...each('RGBA BGRA RGBA_INTEGER BGRA_INTEGER SRGB_ALPHA', 4),
]);
const TYPE_BYTES = new Map([
  ...each('BYTE UNSIGNED_BYTE', 1),
  ...each('SHORT UNSIGNED_SHORT HALF_FLOAT HALF_FLOAT_OES 2_BYTES', 2),
  ...each('3_BYTES', 3),
  ...each('INT UNSIGNED_INT FLOAT FIXED 4_BYTES', 4),
  ...each('DOUBLE', 8),
]);
/** All of a pixel's or a vertex's components are in one such. */
const PACKED_BYTES = new Map([
  ...each('UNSIGNED_BYTE_3_3_2 UNSIGNED_BYTE_2_3_3_REV', 1),
  ...each('UNSIGNED_SHORT_5_6_5 UNSIGNED_SHORT_5_6_5_REV UNSIGNED_SHORT_4_4_4_4 UNSIGNED_SHORT_4_4_4_4_REV', 2),
  ...each('UNSIGNED_SHORT_5_5_5_1 UNSIGNED_SHORT_1_5_5_5_REV', 2),
  ...each('UNSIGNED_INT_8_8_8_8 UNSIGNED_INT_8_8_8_8_REV UNSIGNED_INT_10_10_10_2 UNSIGNED_INT_2_10_10_10_REV', 4),
  ...each('INT_2_10_10_10_REV UNSIGNED_INT_24_8 UNSIGNED_INT_10F_11F_11F_REV UNSIGNED_INT_5_9_9_9_REV', 4),
  ...each('FLOAT_32_UNSIGNED_INT_24_8_REV', 8),
]);
/** Any other takes one value. */
const VALUE_COUNTS = new Map([
  ...each('TEXTURE_BORDER_COLOR TEXTURE_SWIZZLE_RGBA TEXTURE_ENV_COLOR FOG_COLOR LIGHT_MODEL_AMBIENT POSITION', 4),
  ...each(
    'AMBIENT DIFFUSE SPECULAR EMISSION AMBIENT_AND_DIFFUSE OBJECT_PLANE EYE_PLANE PATCH_DEFAULT_OUTER_LEVEL COLOR',
    4,
  ),
  ...each('SPOT_DIRECTION COLOR_INDEXES POINT_DISTANCE_ATTENUATION', 3),
  ...each('PATCH_DEFAULT_INNER_LEVEL', 2),
]);
/** The most that any of them takes. A replay pads to it, so a name that is missing above cannot make the driver read too far. */
export const MOST_VALUES = 16;

/** Of a pixel or a vertex. NaN for an unknown type. */
export function groupBytes(components: number | undefined, type: number): number {
  return PACKED_BYTES.get(type) ?? (components ?? NaN) * (TYPE_BYTES.get(type) ?? NaN);
}

export interface ImageLayout {
  readonly size: readonly [width: number, height: number, depth: number];
  readonly pixel: number;
  readonly row: number;
  readonly layer: number;
  /** Where the first pixel is, and where the last ends. */
  readonly start: number;
  readonly end: number;
}

export function imageLayout(call: TraceCall, ask: Ask): ImageLayout {
  const [width, height, depth] = ['width', 'height', 'depth'].map((side) => Math.max(0, numberOf(call, side) ?? 1));
  const isSolid = numberOf(call, 'depth') !== undefined;
  const isBitmap = functionOf(call).verb === 'Bitmap';
  const pixel = isBitmap ? 1 / 8 : groupBytes(CHANNELS.get(numberOf(call, 'format')!), numberOf(call, 'type')!);
  const alignment = ask(C.UNPACK_ALIGNMENT) || 4;
  const row = Math.ceil(((ask(C.UNPACK_ROW_LENGTH) || width) * pixel) / alignment) * alignment;
  const layer = row * ((isSolid && ask(C.UNPACK_IMAGE_HEIGHT)) || height);
  const start =
    (isSolid ? ask(C.UNPACK_SKIP_IMAGES) * layer : 0) +
    ask(C.UNPACK_SKIP_ROWS) * row +
    ask(C.UNPACK_SKIP_PIXELS) * pixel;
  const end =
    width * height * depth === 0 ? 0 : Math.ceil(start + (depth - 1) * layer + (height - 1) * row + width * pixel);
  return { size: [width, height, depth], pixel, row, layer, start, end };
}

export const READS_IMAGE = /^Getn?(Compressed)?Tex(ture)?(Sub)?Image$/;
const IMAGES = /^(Tex(Sub)?Image\dD|DrawPixels|Bitmap)$/;

/** The binding of the buffer into which a pointer is an offset, if one is bound. */
export function bindingFor({ verb }: TraceFunction, { name }: Parameter): number | undefined {
  if (name === 'indirect') return C.DRAW_INDIRECT_BUFFER_BINDING;
  if (name === 'indices' && verb.includes('Draw')) return C.ELEMENT_ARRAY_BUFFER_BINDING;
  if (name === 'pointer') return C.ARRAY_BUFFER_BINDING;
  if (verb === 'ReadPixels' || READS_IMAGE.test(verb)) return C.PIXEL_PACK_BUFFER_BINDING;
  return IMAGES.test(verb) || /^(CompressedTex|PixelMap|PolygonStipple)/.test(verb)
    ? C.PIXEL_UNPACK_BUFFER_BINDING
    : undefined;
}

/** A length that is so many bytes times an argument, if that is given. */
export interface SimpleLength {
  readonly bytes: number;
  readonly counter?: number;
}

export function simpleLength(called: TraceFunction, parameter: Parameter): SimpleLength | undefined {
  const { verb, places } = called;
  const missing = [
    [/^Buffer(Sub)?Data$/, 'size'],
    [/^CompressedTex/, 'imageSize'],
    [/^Invalidate/, 'numAttachments'],
    [/DrawBuffers$/, 'n'],
    [/^VertexArrayVertexBuffers$/, 'count'],
    [/^(Viewport|Scissor)Arrayv$/, 'count*4'],
    [/^DepthRangeArray/, 'count*2'],
    [/^PolygonStipple$/, '128'],
  ] as const;
  const length = missing.find(([pattern]) => pattern.test(verb))?.[1] ?? parameter.length ?? '';
  const [, name, factor = '1'] = /^([a-zA-Z]+)?\*?(\d+)?$/.exec(length) ?? [];
  const isKnown = name === undefined ? /^\d+$/.test(length) : places[name] !== undefined;
  if (!isKnown || parameter.name === 'pointer' || (parameter.name === 'indices' && parameter.element === 'v'))
    return undefined;
  return { bytes: Number(factor) * arrayTypeOf(parameter).BYTES_PER_ELEMENT, counter: places[name] };
}

/** NaN where it is not known. A vertex array's depends on the draws that use it. */
export function bytesBehind(call: TraceCall, parameter: Parameter, ask: Ask): number {
  const called = functionOf(call);
  const { verb } = called;
  const given = (...names: string[]): number => Math.max(0, numberOf(call, ...names) ?? NaN);
  const simple = simpleLength(called, parameter);
  if (simple) return simple.bytes * (simple.counter === undefined ? 1 : Math.max(0, Number(call.args[simple.counter])));
  if (IMAGES.test(verb)) return imageLayout(call, ask).end;
  if (parameter.name === 'indices' || verb === 'CallLists') return groupBytes(given('count', 'n'), given('type'));
  if (/^Clear(Buffer(Sub)?Data|Tex)/.test(verb)) return groupBytes(CHANNELS.get(given('format')), given('type'));
  if (parameter.name === 'indirect') {
    const [size, count] = [verb.includes('Elements') ? 20 : 16, verb.startsWith('Multi') ? given('drawcount') : 1];
    return count && (count - 1) * (numberOf(call, 'stride') || size) + size;
  }
  const selector = /^Clear(Buffer|Framebuffer)/.test(verb) ? given('buffer') : given('pname');
  return Number.isNaN(selector) ? NaN : (VALUE_COUNTS.get(selector) ?? 1) * arrayTypeOf(parameter).BYTES_PER_ELEMENT;
}

const MAY_BE_NULL =
  /^(TexImage|CompressedTexImage|BufferData|BufferStorage|ClearBuffer(Sub)?Data|ClearTex|ShaderSource|Bind\w+s)/;

/** Throws unless the driver would stay within what the call brings. */
export function expectSizes(call: TraceCall, ask: Ask): void {
  const called = functionOf(call);
  called.parameters.forEach((parameter, index) => {
    const fault = isPointer(parameter) && faultOf(call, called, parameter, call.args[index], ask);
    if (fault) throw new TraceFault(`it gives ${call.name} ${fault}`);
  });
}

function faultOf(call: TraceCall, called: TraceFunction, parameter: Parameter, value: Value, ask: Ask): string | false {
  const { name, element } = parameter;
  if (element === 's') {
    const stated = numberOf(call, 'len', 'length', 'stringlen', 'namelen') ?? 0;
    return (typeof value !== 'string' || stated > value.length) && `too short a "${name}"`;
  }
  if (element === 'S') return (value as string[]).length !== numberOf(call, 'count') && `too few texts in "${name}"`;
  if (called.verb === 'ShaderSource') return value !== null && 'lengths beside its texts';
  const binding = bindingFor(called, parameter);
  const isOffset = binding !== undefined && ask(binding) !== 0;
  if (element === 'P' && !isOffset) return `addresses in "${name}"`;
  if (!isData(value) && isOffset && element !== 'P') return false;
  if (!isData(value) && value) return `an address for "${name}"`;
  if (name === 'pointer' || (!value && MAY_BE_NULL.test(called.verb))) return false;
  const needed = bytesBehind(call, parameter, ask);
  if (Number.isNaN(needed) || (parameter.type === 'p' && binding !== undefined))
    return `a "${name}" whose size cannot be known`;
  const given = isData(value) ? value.byteLength : 0;
  return given < needed && `${given} bytes in "${name}", where it reads ${needed}`;
}
