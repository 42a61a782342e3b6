/** What a whole draw comes to: its fragments, and what becomes of its primitives. */
import { read, VEC4 } from '../../glsl-instrument/build.js';
import { isLookUp } from '../../glsl-instrument/cost-census.js';
import { usedOutputsOf } from '../../glsl-instrument/outputs.js';
import { encodeQuestion } from '../../glsl-instrument/question.js';
import type { MarkedShader } from '../../glsl-instrument/sites.js';
import { buildTally } from '../../glsl-instrument/tally.js';
import { allExpressions } from '../../glsl/walk.js';
import type { Tests } from '../../host-agent/protocol.js';
import { DebugError } from '../errors.js';
import type { StageReplayer } from '../stage-replayer.js';
import { costOf } from './cost.js';
import { endSheet } from './picture.js';
import type { Series } from './sheet.js';
import { wholeRegion } from './survey.js';

export interface FragmentTally {
  /** All that the rasterizer makes within the scissor box. A GPU may skip the shader for some that fail a test. */
  readonly shaded: number;
  readonly discarded: number;
  /** Those that pass the depth and stencil tests too. Undefined where what earlier draws left cannot be read. */
  readonly passed?: number;
  readonly lookUps: number;
}

const tallies = new WeakMap<MarkedShader, ReturnType<typeof buildTally>>();

export async function tallyFragments(stage: StageReplayer): Promise<FragmentTally> {
  const { draw, marked, loopLimit } = stage;
  const program = tallies.get(marked) ?? tallies.set(marked, buildTally(marked)).get(marked)!;
  const id = await stage.compile(program);
  const total = async (tests: Tests, filter: 'none' | 'asShader'): Promise<number[]> => {
    const [question] = encodeQuestion({ part: 'verdict', loopLimit, filter }, marked.shader.dialect);
    const area = {
      stage: 'fragment',
      region: wholeRegion(stage),
      format: 'float',
      location: 0,
      isSum: true,
      tests,
    } as const;
    return (
      await draw.host.ask('total', {
        draw: draw.id,
        program: id,
        area,
        uniforms: { [program.questionUniform]: question },
      })
    ).sums;
  };
  const [shaded, discarded, unfinished, lookUps] = await total({ ...draw.tests, depth: false, stencil: false }, 'none');
  if (unfinished > 0) throw new DebugError('Some of its fragments do not end within "loopLimit".');
  const isTested = draw.tests.depth || draw.tests.stencil;
  const passed = !isTested
    ? shaded - discarded
    : draw.knowsDepth
      ? (await total(draw.tests, 'asShader'))[0]
      : undefined;
  return { shaded, discarded, passed, lookUps };
}

export async function countLookUps(stage: StageReplayer): Promise<number> {
  if (!stage.marked.functions.some(({ body }) => allExpressions(body).some(isLookUp))) return 0;
  return (await costOf(stage)).samplers.reduce((sum, { lookUps }) => sum + lookUps, 0);
}

export interface Mesh {
  /** Each vertex's `gl_Position`, by component. */
  readonly positions: Series['channels'];
  /** The vertices of each primitive. */
  readonly vertices: Uint32Array;
  readonly corners: number;
}

/** As the vertex shader leaves it. */
export async function meshOf(stage: StageReplayer): Promise<Mesh> {
  const { host, id, corners } = stage.draw;
  const position = usedOutputsOf(stage.marked).find(({ name, type }) => name === 'gl_Position' && type === VEC4);
  if (!position) throw new DebugError('Its vertex shader gives no position.');
  const { series } = await endSheet(stage, [{ name: 'position', expression: read(position) }], {}, '');
  return { positions: series[0].channels, corners, ...(await host.ask('assembly', { draw: id })) };
}
