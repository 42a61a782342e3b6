import type { ImageChoice } from '../../host-agent/application-protocol.js';
import { channelOf, STATUS, type Sheet } from '../views/sheet.js';
import type { Hold } from './hold.js';

/** An attachment of the target as it is now, or a texture. */
export async function readImage({ host }: Hold, choice: ImageChoice): Promise<Sheet> {
  const { size, colors } = await host.ask('image', choice);
  const [width, height] = size;
  const scalar = colors instanceof Float32Array ? 'float' : colors instanceof Int32Array ? 'int' : 'uint';
  const type = {
    scalar,
    name: 'aspect' in choice ? scalar : { float: 'vec4', int: 'ivec4', uint: 'uvec4' }[scalar],
  } as const;
  return {
    region: { x: 0, y: 0, width, height },
    status: new Uint8Array(width * height).fill(STATUS.reached),
    series: [
      {
        name: 'sampler' in choice ? choice.sampler : 'aspect' in choice ? choice.aspect : 'colour',
        type,
        channels: ('aspect' in choice ? [0] : [0, 1, 2, 3]).map((channel) => channelOf(colors, channel)),
      },
    ],
  };
}
