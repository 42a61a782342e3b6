import { C } from '../../../host-agent/trace/constants.js';
import { argumentOf, numberOf } from '../../../host-agent/trace/functions.js';
import type { Step } from '../../../host-agent/trace/model/step.js';
import { areaOf, type Rule } from '../rule.js';

const LEAST_AREA = 256 * 256;

export const compression: Rule = {
  name: 'compression',
  reason:
    'A large texture that never changes is stored uncompressed. It takes four to eight times the memory and the bandwidth that it needs.',
  fix: 'Use a compressed format such as ASTC, BC or ETC2. A KTX2 file can become whichever the GPU has.',
  *offenders({ steps, memory, isLast }) {
    for (const step of steps) {
      for (const { resource, level } of step.writes) {
        const isCandidate =
          !memory.has(resource) &&
          numberOf(step.call, 'type') === C.UNSIGNED_BYTE &&
          areaOf(resource.shapes.get(0)) >= LEAST_AREA;
        const isFace = resource.target === C.TEXTURE_CUBE_MAP;
        if (isCandidate && level === 0 && argumentOf(step.call, 'pixels') !== null) memory.set(resource, step);
        else if (memory.has(resource) && level === 0 && !isFace) memory.set(resource, undefined);
      }
    }
    if (isLast) for (const step of memory.values()) if (step) yield step as Step;
  },
};
