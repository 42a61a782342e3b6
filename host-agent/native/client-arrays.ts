/** Vertex arrays that lie in a program's own memory. */
import { indexBytes, type DrawCall } from '../intercept/draw-call.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { activeAttributes } from '../programs.js';
import { attributeArray, attributeLocations } from '../replay/attributes.js';
import { viewAs } from '../trace/calls.js';
import { groupBytes } from '../trace/sizes.js';
import { readBuffer } from './adapter.js';
import { C } from './driver.js';
import type { FixedArray } from './fixed-function.js';

export interface ClientArray extends FixedArray {
  readonly divisor?: number;
}

const locationsByLink = new WeakMap<object, number[]>();

function locationsRead(context: TrackedContext): number[] {
  const { gl, programs } = context;
  const program = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram | null;
  const linked = programs.linkOf(program);
  if (!linked) return attributeLocations(context);
  const read = (): number[] =>
    activeAttributes(gl, program!).flatMap(({ location, columns }) =>
      Array.from({ length: columns }, (_, column) => location + column),
    );
  // In the compatibility profile, attribute 0 stands for gl_Vertex.
  return (
    locationsByLink.get(linked) ??
    locationsByLink.set(linked, [...new Set([...read(), ...(gl.native!.isCompatibility ? [0] : [])])]).get(linked)!
  );
}

/** Those that a draw would read now. @param hasFixed False where the compatibility profile's own are known not to be used. */
export function clientArraysOf(context: TrackedContext, hasFixed = true): ClientArray[] {
  const { gl } = context;
  const isClient = (location: number): boolean =>
    Boolean(gl.getVertexAttrib(location, gl.VERTEX_ATTRIB_ARRAY_ENABLED)) &&
    !gl.getVertexAttrib(location, gl.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING);
  const generic = locationsRead(context)
    .filter(isClient)
    .map((location) => {
      const { size, type, isNormalized, isInteger, stride, offset, divisor } = attributeArray(context, location);
      const layout = [location, size, type, ...(isInteger ? [] : [Number(isNormalized)]), stride];
      return {
        pointer: `glVertexAttrib${isInteger ? 'I' : ''}Pointer`,
        layout,
        size,
        type,
        stride,
        buffer: 0,
        address: offset,
        divisor,
      };
    });
  return [...generic, ...(hasFixed ? gl.native!.fixedArrays().filter(({ buffer }) => buffer === 0) : [])];
}

/** From the least vertex that a draw reads to the greatest. Empty if the second is the lesser. */
export function vertexRange({ gl }: TrackedContext, { parts, indexType }: DrawCall): [number, number] {
  const driver = gl.native!;
  let [least, most] = [Infinity, -1];
  for (const { start, count, baseVertex } of parts.filter((part) => part.count > 0)) {
    if (indexType === undefined) {
      [least, most] = [Math.min(least, start), Math.max(most, start + count - 1)];
      continue;
    }
    const size = indexBytes(gl, indexType);
    const bytes = new Uint8Array(count * size);
    if (driver.integer(C.ELEMENT_ARRAY_BUFFER_BINDING)) readBuffer(driver, C.ELEMENT_ARRAY_BUFFER, start, bytes);
    else driver.calls.read(start, bytes);
    const restart = driver.version >= 3.1 || driver.isEs ? driver.restartIndex(2 ** (8 * size) - 1) : -1;
    for (const index of viewAs(size === 4 ? Uint32Array : size === 2 ? Uint16Array : Uint8Array, bytes)) {
      if (index === restart) continue;
      least = Math.min(least, index + baseVertex);
      most = Math.max(most, index + baseVertex);
    }
  }
  return [least, most];
}

/** All from the array's start, with zeros for what lies before the draw's first element and may not be the program's. */
export function readClientArray(
  { gl }: TrackedContext,
  array: ClientArray,
  call: DrawCall,
  vertices: readonly [number, number],
): Uint8Array {
  const { size, type, address, divisor } = array;
  const instanced = (): [number, number] => [
    0,
    Math.max(...call.parts.map(({ baseInstance, instances }) => baseInstance + Math.ceil(instances / divisor!) - 1)),
  ];
  const [least, most] = divisor ? instanced() : vertices;
  const element = groupBytes(size === C.BGRA ? 4 : size, type);
  const stride = array.stride || element;
  if (most < least || least < 0 || !address) return new Uint8Array(0);
  const bytes = new Uint8Array(most * stride + element);
  gl.native!.calls.read(address + least * stride, bytes.subarray(least * stride));
  return bytes;
}
