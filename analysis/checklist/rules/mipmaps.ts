import { C } from '../../../host-agent/trace/constants.js';
import { areaOf, type Rule } from '../rule.js';

const LEAST_AREA = 128 * 128;

export const mipmaps: Rule = {
  name: 'mipmaps',
  reason:
    'A large texture is filtered with no mipmaps. Where it is shrunk, it shimmers and its look-ups miss the cache.',
  fix: 'Generate mipmaps, and set TEXTURE_MIN_FILTER to LINEAR_MIPMAP_LINEAR.',
  offenders: ({ draws }) =>
    draws.filter(({ draw }) =>
      draw.textures.some(
        ({ texture, minFilter }) =>
          minFilter === C.LINEAR && !texture.isRendered && areaOf(texture.shapes.get(0)) >= LEAST_AREA,
      ),
    ),
};
