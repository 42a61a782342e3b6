import { automaticLook, paint } from './paint.js';
import type { Series, Sheet } from './sheet.js';

/** @param longestSide Shrinks the image by leaving pixels out, so that every colour is still a real value's. */
export async function encodePng(
  sheet: Sheet,
  series: Series,
  look = automaticLook(sheet, series),
  longestSide = Infinity,
): Promise<Buffer> {
  const { default: pngjs } = await import('pngjs');
  const { width, height } = sheet.region;
  const bytes = paint(sheet, series, look);
  const scale = Math.min(1, longestSide / Math.max(width, height));
  const image = new pngjs.PNG({ width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
  for (let index = 0; index < image.width * image.height; index++) {
    const from =
      (Math.floor(Math.floor(index / image.width) / scale) * width + Math.floor((index % image.width) / scale)) * 4;
    for (let part = 0; part < 4; part++) image.data[index * 4 + part] = bytes[from + part];
  }
  return pngjs.PNG.sync.write(image);
}
