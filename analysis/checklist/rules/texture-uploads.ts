import type { Data } from '../../../host-agent/trace/calls.js';
import { argumentOf } from '../../../host-agent/trace/functions.js';
import type { Rule } from '../rule.js';

const LEAST_BYTES = 16_384;

export const textureUploads: Rule = {
  name: 'texture-uploads',
  reason: "A texture is loaded between a frame's draws, which stalls them and makes this frame late.",
  fix: "Load textures at the start, or at least before the frame's first draw.",
  offenders: ({ steps, draws }) =>
    steps
      .filter(
        ({ node }) => draws.length > 0 && node.index > draws[0].node.index && node.index < draws.at(-1)!.node.index,
      )
      .filter(
        ({ call, writes }) =>
          writes.at(0)?.resource.kind === 'texture' &&
          ((argumentOf(call, 'pixels', 'data') as Data | null)?.byteLength ?? 0) >= LEAST_BYTES,
      ),
};
