import { isDefined, STATUS, type Series, type Sheet } from './sheet.js';

/**
 * A NumPy file of shape (height, width, channels + 1), top row first, with every value exact.
 * The last channel is the status: 1 where the others hold values. 5 means that some of them are undefined.
 */
export function encodeNpy({ region: { width, height }, status }: Sheet, series: Series): Uint8Array<ArrayBuffer> {
  const depth = series.channels.length + 1;
  const [type, ArrayType] = (
    {
      float: ['<f4', Float32Array],
      double: ['<f8', Float64Array],
      int: ['<i4', Int32Array],
      bool: ['<i4', Int32Array],
      uint: ['<u4', Uint32Array],
    } as const
  )[series.type.scalar];
  const description = `{'descr': '${type}', 'fortran_order': False, 'shape': (${height}, ${width}, ${depth}), }`;
  const header = `\x93NUMPY\x01\x00\x76\x00${description.padEnd(0x75)}\n`;
  const bytes = new Uint8Array(header.length + width * height * depth * ArrayType.BYTES_PER_ELEMENT);
  bytes.set([...header].map((character) => character.charCodeAt(0)));
  const numbers = new ArrayType(bytes.buffer, header.length);
  status.forEach((code, index) => {
    const start = ((height - 1 - Math.floor(index / width)) * width + (index % width)) * depth;
    const isWhole = series.channels.every((_, channel) => isDefined(series, channel, index));
    numbers[start + depth - 1] = code === STATUS.reached && !isWhole ? 5 : code;
    if (code === STATUS.reached)
      series.channels.forEach((values, channel) => (numbers[start + channel] = values[index]));
  });
  return bytes;
}
