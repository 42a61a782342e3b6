import type { Picture, Snapshot } from '../application-protocol.js';

/** Shrinks by leaving pixels out, so that every colour is a real one. @param isScalar Shows the first number as grey. */
export function snapshotOf({ size: [width, height], colors }: Picture, side: number, isScalar: boolean): Snapshot {
  const scale = Math.min(1, side / Math.max(width, height));
  const size = [Math.ceil(width * scale), Math.ceil(height * scale)] as const;
  const isStretched = isScalar || !(colors instanceof Float32Array);
  let [least, most] = isStretched ? [Infinity, -Infinity] : [0, 1];
  for (let at = 0; isStretched && at < colors.length; at++) {
    if (isScalar ? at % 4 !== 0 : at % 4 === 3) continue;
    least = Math.min(least, colors[at]);
    most = Math.max(most, colors[at]);
  }
  // An image of one value is shown from 0.
  if (least === most) [least, most] = [Math.min(0, least), Math.max(1, most)];
  const pixels = new Uint8ClampedArray(size[0] * size[1] * 4);
  for (let y = 0, to = 0; y < size[1]; y++) {
    const row = (height - 1 - Math.floor(y / scale)) * width;
    for (let x = 0; x < size[0]; x++) {
      const from = (row + Math.floor(x / scale)) * 4;
      for (let channel = 0; channel < 3; channel++)
        pixels[to++] = ((colors[from + (isScalar ? 0 : channel)] - least) / (most - least)) * 255;
      pixels[to++] = isStretched ? 255 : colors[from + 3] * 255;
    }
  }
  return { size, pixels: new Uint8Array(pixels.buffer), range: [least, most] };
}
