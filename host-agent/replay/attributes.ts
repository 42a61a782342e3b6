import type { TrackedContext } from '../intercept/tracked-context.js';

/** The state of one vertex attribute's array. */
export interface AttributeArray {
  readonly location: number;
  readonly isEnabled: boolean;
  readonly buffer: WebGLBuffer | null;
  readonly size: number;
  readonly type: number;
  readonly isNormalized: boolean;
  readonly isInteger: boolean;
  readonly stride: number;
  readonly offset: number;
  readonly divisor: number;
}

export function hasDivisors({ api, extensions }: TrackedContext): boolean {
  return api === 2 || extensions.has('ANGLE_instanced_arrays');
}

export function attributeArray(context: TrackedContext, location: number): AttributeArray {
  const { gl, api } = context;
  const read = <Value>(name: number): Value => gl.getVertexAttrib(location, name) as Value;
  return {
    location,
    isEnabled: Boolean(read(gl.VERTEX_ATTRIB_ARRAY_ENABLED)),
    buffer: read(gl.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING),
    size: read(gl.VERTEX_ATTRIB_ARRAY_SIZE),
    type: read(gl.VERTEX_ATTRIB_ARRAY_TYPE),
    isNormalized: Boolean(read(gl.VERTEX_ATTRIB_ARRAY_NORMALIZED)),
    isInteger: api === 2 && Boolean(read(gl.VERTEX_ATTRIB_ARRAY_INTEGER)),
    stride: read(gl.VERTEX_ATTRIB_ARRAY_STRIDE),
    offset: gl.getVertexAttribOffset(location, gl.VERTEX_ATTRIB_ARRAY_POINTER),
    divisor: hasDivisors(context) ? Number(read(gl.VERTEX_ATTRIB_ARRAY_DIVISOR)) : 0,
  };
}

export function attributeLocations({ gl }: TrackedContext): number[] {
  return Array.from({ length: gl.getParameter(gl.MAX_VERTEX_ATTRIBS) as number }, (_, location) => location);
}

/** A buffer that was deleted lives on in the vertex array that has it, but cannot be put back there once taken out. */
export function canBeRestored({ gl }: TrackedContext, { buffer, offset }: AttributeArray): boolean {
  return buffer ? gl.isBuffer(buffer) : offset === 0 || gl.native !== undefined;
}

export function setAttributeArray(context: TrackedContext, array: AttributeArray): void {
  const { gl } = context;
  const { location, size, type, stride, offset } = array;
  gl.bindBuffer(gl.ARRAY_BUFFER, array.buffer);
  if (array.isInteger) gl.vertexAttribIPointer(location, size, type, stride, offset);
  else gl.vertexAttribPointer(location, size, type, array.isNormalized, stride, offset);
  if (hasDivisors(context)) gl.vertexAttribDivisor(location, array.divisor);
  if (array.isEnabled) gl.enableVertexAttribArray(location);
  else gl.disableVertexAttribArray(location);
}

/** The same array, from a later element on. */
export function skipping({ gl }: TrackedContext, array: AttributeArray, elements: number): AttributeArray {
  const { type, size, stride, offset } = array;
  const isPacked = type === gl.INT_2_10_10_10_REV || type === gl.UNSIGNED_INT_2_10_10_10_REV;
  const isByte = isPacked || type === gl.BYTE || type === gl.UNSIGNED_BYTE;
  const isShort = type === gl.SHORT || type === gl.UNSIGNED_SHORT || type === gl.HALF_FLOAT;
  return { ...array, offset: offset + elements * (stride || size * (isByte ? 1 : isShort ? 2 : 4)) };
}

/** Feeds pairs of floats to an attribute during `work`, which may choose the pair that vertex 0 gets. */
export function withPairs<Result>(
  context: TrackedContext,
  location: number,
  pairs: Float32Array,
  work: (startAt: (pair: number) => void) => Result,
): Result {
  const { gl } = context;
  const saved = attributeArray(context, location);
  const buffer = gl.createBuffer();
  gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
  gl.bufferData(gl.ARRAY_BUFFER, pairs, gl.STREAM_DRAW);
  const own = { location, buffer, isEnabled: true, size: 2, type: gl.FLOAT, isNormalized: false, isInteger: false };
  const startAt = (pair: number): void =>
    setAttributeArray(context, { ...own, stride: 0, offset: pair * 8, divisor: 0 });
  try {
    startAt(0);
    return work(startAt);
  } finally {
    // headless-gl takes no array without a buffer, so one that had none gets ours, and loses it with its deletion.
    setAttributeArray(context, { ...saved, buffer: saved.buffer ?? (gl.native ? null : buffer) });
    gl.deleteBuffer(buffer);
  }
}

/** @param taken Those that the program reads, from an array or as a constant. */
export function spareLocation(context: TrackedContext, taken: ReadonlySet<number>): number {
  const spare = attributeLocations(context).find(
    (location) => !taken.has(location) && canBeRestored(context, attributeArray(context, location)),
  );
  if (spare !== undefined) return spare;
  throw new Error('the draw uses every vertex attribute, and GLSL ES 1.00 needs one more to read vertices back');
}
