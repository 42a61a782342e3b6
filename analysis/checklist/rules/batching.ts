import type { Step } from '../../../host-agent/trace/model/step.js';
import { primitivesOf } from '../../frames.js';
import type { Rule } from '../rule.js';

const [LEAST_DRAWS, MOST_PRIMITIVES] = [20, 100];

export const batching: Rule = {
  name: 'batching',
  reason:
    'Many small draws have the same program, textures and target. Each costs the driver more than its few primitives cost the GPU.',
  fix: 'Merge their meshes, or draw them as instances or with one multi-draw.',
  offenders: ({ draws }) => {
    const batches = new Map<string, Step[]>();
    for (const step of draws.filter(({ draw }) => (primitivesOf(draw) ?? Infinity) <= MOST_PRIMITIVES)) {
      const { program, target, textures, mode } = step.draw;
      const key = [
        step.call.context,
        program?.label,
        target.label,
        mode,
        ...textures.map(({ texture }) => texture.label),
      ].join();
      (batches.get(key) ?? batches.set(key, []).get(key)!).push(step);
    }
    return [...batches.values()].filter(({ length }) => length >= LEAST_DRAWS).flat();
  },
};
