import { bytesOf, isData } from '../../../host-agent/trace/calls.js';
import { argumentOf } from '../../../host-agent/trace/functions.js';
import type { Rule } from '../rule.js';

const LEAST_BYTES = 1024;
const MOST_REMEMBERED = 256;

export const bufferObjects: Rule = {
  name: 'buffer-objects',
  reason:
    "These vertices cross to the GPU again and again: from the application's own memory at each draw, or into a buffer that has them already.",
  fix: 'Put them into a buffer once, and draw from that.',
  offenders: ({ steps, memory }) =>
    steps.filter(({ call, draw, writes: [write], kind }) => {
      if (draw) return draw.hasClientArrays;
      if (write?.resource.kind !== 'buffer') return false;
      const [given, before] = [argumentOf(call, 'data'), memory.get(write.resource) as Uint8Array | undefined];
      const bytes =
        kind === 'upload' && write.isWhole && isData(given) && given.byteLength >= LEAST_BYTES
          ? bytesOf(given)
          : undefined;
      if (bytes) memory.set(write.resource, bytes);
      else memory.delete(write.resource);
      if (memory.size > MOST_REMEMBERED) memory.delete(memory.keys().next().value);
      return bytes && before && Buffer.compare(bytes, before) === 0;
    }),
};
