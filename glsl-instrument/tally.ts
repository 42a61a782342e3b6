/** Counts all of a draw's fragments in one replay, hidden ones too: each answers with numbers that blending adds up. */
import { INT } from '../glsl/types.js';
import { mapExpressions } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type Instrumented } from './channel.js';
import { isLookUp } from './cost-census.js';
import { expandMarkers } from './markers.js';
import { contain } from './probe.js';
import type { MarkedShader } from './sites.js';

/** The last of the four numbers is how many texture look-ups it made. */
export function buildTally(marked: MarkedShader): Instrumented {
  const channel = new Channel(marked.shader, true);
  const lookUps = b.zeroed('lookUps', INT);
  const count = b.assign(lookUps, b.construct(INT, channel.isLive), '+');
  const functions = marked.functions.map((definition) => ({
    ...definition,
    body: mapExpressions(expandMarkers(contain(definition.body, channel)), (node) =>
      isLookUp(node) ? b.sequence(count, node) : node,
    ),
  }));
  return channel.instrumentSum([b.run(b.call(marked.shader.main))], functions, lookUps);
}
