/** How the invocations of each stage but the fragment one are numbered and named. */
import type { Stage } from '../glsl/dialect.js';
import { localSizeOf } from '../glsl/layout.js';
import { verticesOf, type Draw, type NumberedInvocation } from './draw.js';

export interface Numbering {
  /** Undefined where tessellation decides, so that the driver must be asked. */
  readonly count?: number;
  /** Set where each of the draw's primitives has so many. */
  readonly perPrimitive?: number;
  /** What the first of the launch field's numbers counts. */
  readonly noun: string;
  /** The range of each of the launch field's numbers. */
  ranges(count: number): number[];
  indexOf(numbers: readonly number[]): number;
  nameOf(index: number): string;
}

export function numberingOf(draw: Draw, stage: Stage): Numbering {
  if (stage === 'vertex' || stage === 'fragment') return { ...inGroups('vertex', 1), count: draw.vertexCount };
  if (stage === 'tessEvaluation') return inGroups('tessellated vertex', 1);
  const { layout } = draw.stages[stage]!.marked.shader;
  if (stage === 'compute') return onGrid(localSizeOf(layout).map((side, axis) => side * draw.groups![axis]));
  const each = (stage === 'geometry' ? layout.in.get('invocations') : layout.out.get('vertices')) ?? 1;
  const numbering = inGroups(stage === 'geometry' ? 'primitive' : 'patch', each);
  return stage === 'geometry' && draw.stages.tessEvaluation
    ? numbering
    : { ...numbering, perPrimitive: each, count: draw.primitiveCount * each };
}

function inGroups(noun: string, each: number): Numbering {
  return {
    noun,
    ranges: (count) => [count / each, each],
    indexOf: ([group, member = 0]) => group * each + member,
    nameOf: (index) => `${noun} ${Math.floor(index / each)}${each > 1 ? `, invocation ${index % each}` : ''}`,
  };
}

function onGrid([width, height, depth]: readonly number[]): Numbering {
  return {
    noun: 'invocation',
    count: width * height * depth,
    ranges: () => [width, height, depth],
    indexOf: ([x, y = 0, z = 0]) => x + width * (y + height * z),
    nameOf: (index) =>
      `invocation (${index % width}, ${Math.floor(index / width) % height}, ${Math.floor(index / width / height)})`,
  };
}

/** The invocations of the user's own stages that one of the draw's primitives begins with. */
export async function originsOf(draw: Draw, primitive: number): Promise<NumberedInvocation[]> {
  const isOwn = (stage: Stage): boolean => draw.stages[stage]?.isGenerated === false;
  const vertices = isOwn('vertex') ? await verticesOf(draw, primitive) : [];
  const later = (['tessControl', 'geometry'] as const).filter(isOwn).flatMap((stage) => {
    const { perPrimitive, nameOf } = numberingOf(draw, stage);
    return perPrimitive ? [{ stage, index: primitive * perPrimitive, name: nameOf(primitive * perPrimitive) }] : [];
  });
  return [...vertices.map((index) => ({ stage: 'vertex' as const, index })), ...later];
}
