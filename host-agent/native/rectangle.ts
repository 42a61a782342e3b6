import { C, type NativeDriver } from './driver.js';
import { immediateCall, type ImmediateDraw } from './immediate.js';
import type { NativeArgument, NativeFunction } from './registry.js';

const ARRAYS = { s: Int16Array, i: Int32Array, f: Float32Array, d: Float64Array };

/** Undefined unless the function is a `glRect`. @param argumentsOf The user may change them while the call is held. */
export function rectangleOf(
  driver: NativeDriver,
  { coreName }: NativeFunction,
  argumentsOf: () => readonly NativeArgument[],
): ImmediateDraw | undefined {
  const [, type, isByPointer] = /^glRect([sifd])(v?)$/.exec(coreName) ?? [];
  if (!type) return undefined;
  const pairAt = (pointer: NativeArgument): number[] => {
    const pair = new ARRAYS[type as 'f'](2);
    if (ArrayBuffer.isView(pointer))
      new Uint8Array(pair.buffer).set(new Uint8Array(pointer.buffer, pointer.byteOffset, pair.byteLength));
    else driver.calls.read(Number(pointer), pair);
    return [...pair];
  };
  return {
    asDraw: immediateCall(C.POLYGON, 4),
    draw({ mode, parts: [{ start, count }] }) {
      const [x1, y1, x2, y2] = isByPointer ? argumentsOf().flatMap(pairAt) : argumentsOf();
      // Only the driver knows along which diagonal it cuts, and which corner gives flat values.
      if (mode === C.POLYGON) return void driver.call(`glRect${type}`, x1, y1, x2, y2);
      driver.call('glBegin', mode);
      for (let corner = start; corner < start + count; corner++)
        driver.call(`glVertex2${type}`, corner % 3 === 0 ? x1 : x2, corner < 2 ? y1 : y2);
      driver.call('glEnd');
    },
  };
}
