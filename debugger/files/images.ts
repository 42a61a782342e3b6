import type { Image } from '../../host-agent/protocol.js';
import { DebugError, displayPath } from '../errors.js';
import { ASSET_BYTES, readBytes } from './read-file.js';

/** @param flipY Whether the picture's top is at v = 1, as Shadertoy, glslViewer and three.js have it. */
export async function readImage(path: string, maxSize: number, flipY: boolean): Promise<Image> {
  const bytes = readBytes(path, {
    what: 'the texture',
    wayOut: 'Correct its path in "textures".',
    mostBytes: ASSET_BYTES,
  });
  try {
    const { width, height, data } = await decode(bytes, maxSize);
    if (!flipY) return { width, height, pixels: new Uint8Array(data) };
    const pixels = new Uint8Array(data.length);
    const row = width * 4;
    for (let y = 0; y < height; y++) pixels.set(data.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
    return { width, height, pixels };
  } catch (error) {
    const cause = (error as Error).message;
    throw new DebugError(
      `Cannot read the texture ${displayPath(path)}: ${cause}. Save it as PNG or JPEG, at most ${maxSize} pixels a side.`,
    );
  }
}

async function decode(bytes: Buffer, maxSize: number): Promise<{ width: number; height: number; data: Uint8Array }> {
  const expectFits = (width: number, height: number): void => {
    if (Math.max(width, height) > maxSize) throw new Error(`${width}×${height} is too large for this driver`);
  };
  if (bytes.toString('latin1', 1, 4) === 'PNG' && bytes.length > 24) {
    expectFits(bytes.readUInt32BE(16), bytes.readUInt32BE(20));
    const { default: pngjs } = await import('pngjs');
    return pngjs.PNG.sync.read(bytes);
  }
  if (bytes[0] === 0xff && bytes[1] === 0xd8) {
    const { default: jpeg } = await import('jpeg-js');
    const image = jpeg.decode(bytes, { useTArray: true, maxMemoryUsageInMB: 2048 });
    expectFits(image.width, image.height);
    return image;
  }
  throw new Error('it is neither PNG nor JPEG');
}
