/** Peels a draw into layers: a pixel's first fragment, its second, and so on, in the order of their primitives. */
import { mapStages, textBefore } from '../../../debugger/draw.js';
import { DebugError } from '../../../debugger/errors.js';
import type { Job } from '../../../debugger/job.js';
import { withoutFeedbackLayout } from '../../../glsl-instrument/feedback-layout.js';
import {
  MOST_LAYERS,
  type ClipMesh,
  type Peeling,
  type Region,
  type Run,
  type SparseLayer,
} from '../../../host-agent/protocol.js';
import type { Column } from '../types.js';
import { VERTEX } from './catalog.js';
import type { OpenDraw } from './reader.js';
import { ShaderColumns } from './shader-columns.js';
import { vertexBatches } from './vertices.js';

/** Up to so many primitives, a call for each costs less than reading their vertices back. */
const FEW_PRIMITIVES = 32;

/** Consecutive primitives that no pixel has too many fragments of. */
export interface Stack {
  readonly primitives: Run;
  readonly region: Region;
  /** For each pixel of the region. */
  readonly counts: Uint8Array;
  readonly depth: number;
}

export class Layers {
  private mesh: Promise<ClipMesh | undefined> | undefined;

  constructor(private readonly open: OpenDraw) {}

  async *stacks(
    job: Job,
    primitives: Run = { first: 0, count: this.open.target.draw.primitiveCount },
  ): AsyncGenerator<Stack> {
    const { draw } = this.open.target;
    job.signal?.throwIfAborted();
    if (primitives.count === 0 || !draw.rasterizes) return;
    const { region, counts } = await draw.host.ask('coverage', this.peeling(primitives));
    let depth = 0;
    for (let at = 0; at < counts.length; at++) if (counts[at] > depth) depth = counts[at];
    if (depth === 0) return;
    if (depth < MOST_LAYERS) return yield { primitives, region, counts, depth };
    if (primitives.count === 1) throw new DebugError(`One primitive gives a pixel ${MOST_LAYERS} fragments or more.`);
    const half = primitives.count >> 1;
    yield* this.stacks(job, { ...primitives, count: half });
    yield* this.stacks(job, { first: primitives.first + half, count: primitives.count - half });
  }

  /** For each layer, the primitive of each of its fragments. */
  async owners(stack: Stack, job: Job): Promise<Uint32Array[]> {
    const { host } = this.open.target.draw;
    const { primitives, region, depth } = stack;
    const request = { ...this.peeling(primitives), region };
    const isWhole = ({ pixels }: SparseLayer, layer: number): boolean =>
      isSameList(pixels, pixelsIn(stack, layer, region));
    const mesh = primitives.count > FEW_PRIMITIVES && (await (this.mesh ??= this.readMesh(job)));
    const quick = mesh && (await host.ask('owners', { ...request, layers: { first: 0, count: depth }, mesh })).layers;
    if (quick && quick.every(isWhole)) return quick.map((layer) => layer.primitives);
    const found: Uint32Array[] = [];
    for (let layer = 0; layer < depth; layer++) {
      job.signal?.throwIfAborted();
      const [own] = (await host.ask('owners', { ...request, layers: { first: layer, count: 1 } })).layers;
      if (!isWhole(own, layer)) throw unsteady();
      found.push(own.primitives);
    }
    return found;
  }

  private peeling(primitives: Run): Peeling {
    const { draw } = this.open.target;
    return { draw: draw.id, text: mapStages(textBefore(draw, 'fragment'), withoutFeedbackLayout), primitives };
  }

  /** Undefined where more than positions decides what is covered. */
  private async readMesh(job: Job): Promise<ClipMesh | undefined> {
    const { stages, mode, vertexCount } = this.open.target.draw;
    const isPlain =
      !stages.geometry && !stages.tessEvaluation && !/gl_(Clip|Cull|Layer|Viewport)/.test(stages.vertex?.text ?? '');
    const shader =
      isPlain &&
      ['points', 'lines', 'triangles'].includes(mode) &&
      (await ShaderColumns.open(this.open, 'vertex', new Set()));
    if (!shader || typeof shader === 'string') return undefined;
    const columns = ['gl_Position', ...(mode === 'points' ? ['gl_PointSize'] : [])].map((name) =>
      shader.resolve(name, true),
    );
    if (!columns.every((column): column is Column => typeof column === 'object')) return undefined;
    const vertices = new Float32Array(vertexCount * 6);
    for await (const { count, cells } of vertexBatches(shader, columns, job)) {
      const [numbers, ...channels] = [VERTEX, ...columns].flatMap(
        ({ name }) => cells.get(name)!.channels,
      ) as Float32Array[];
      channels.forEach((channel, part) => {
        for (let row = 0; row < count; row++) vertices[numbers[row] * 6 + part] = channel[row];
      });
    }
    return { vertices };
  }
}

/** The places of a layer's fragments in a band of the stack's region. */
export function pixelsIn({ region, counts }: Stack, layer: number, band: Region): Int32Array {
  const start = (band.y - region.y) * region.width;
  const pixels = new Int32Array(band.width * band.height);
  let count = 0;
  for (let at = 0; at < pixels.length; at++) if (counts[start + at] > layer) pixels[count++] = at;
  return pixels.subarray(0, count);
}

export function isSameList(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

export function unsteady(): DebugError {
  return new DebugError(
    'The driver does not give the same fragments in each replay, so their columns cannot be matched.',
  );
}
