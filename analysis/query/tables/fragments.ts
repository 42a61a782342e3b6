/** Frags and SFrags: a row for each fragment that the rasterizer makes, whatever becomes of it. */
import type { ApplicationDraw } from '../../../debugger/application/held-source.js';
import type { Job } from '../../../debugger/job.js';
import { BOOL, type NumericType } from '../../../glsl/types.js';
import * as b from '../../../glsl-instrument/build.js';
import { usedOutputsOf } from '../../../glsl-instrument/outputs.js';
import type { Region } from '../../../host-agent/protocol.js';
import type { Batch, Cells, Column } from '../types.js';
import { LAYER, PRIMITIVE, XY, type TableName } from './catalog.js';
import { isSameList, Layers, pixelsIn, unsteady } from './layers.js';
import { bandsOf, oneAhead, placesOf } from './places.js';
import {
  columnNamed,
  namesOf,
  type OpenDraw,
  type Pass,
  type Reader,
  type ReadingPlan,
  type Resolution,
} from './reader.js';
import { replaysOf, ShaderColumns } from './shader-columns.js';
import { bandPixels, DISCARDED, shade } from './shading.js';

const IS_DISCARDED: Column = { name: DISCARDED, type: BOOL };

export class FragmentReader implements Reader {
  readonly notes = new Set<string>();
  private readonly layers: Layers;

  /** @param shader Why not, if it cannot be read. Fragments can be counted all the same. */
  private constructor(
    private readonly draw: OpenDraw,
    public shader: ShaderColumns | string = '',
  ) {
    this.layers = new Layers(draw);
    if ((draw.target.draw as Partial<ApplicationDraw>).details?.samples)
      this.notes.add("A target is multisampled. Its fragments are those that cover a pixel's centre.");
  }

  static async open(draw: OpenDraw): Promise<FragmentReader> {
    const reader = new FragmentReader(draw);
    reader.shader = await ShaderColumns.open(draw, 'fragment', reader.notes);
    return reader;
  }

  resolve(table: TableName, name: string): Promise<Resolution> {
    const { shader } = this;
    const isShaded = table !== 'Frags';
    const own = columnNamed([XY, LAYER, PRIMITIVE], name);
    if (own) return Promise.resolve(own);
    if (typeof shader === 'string') {
      this.notes.add(`A shader's columns are NULL for some draws. ${shader}`);
      return Promise.resolve(shader);
    }
    const variable = shader.resolve(name, isShaded);
    if (typeof variable === 'object' && /^(depth|discarded|rgba?)$/i.test(name))
      this.notes.add(`${table}.${name} is the shader's variable of that name, and not the table's own column.`);
    return Promise.resolve(variable ?? this.derived(shader, name.toLowerCase(), isShaded));
  }

  names(table: TableName): Promise<{ usual: string[]; others: string[] }> {
    const { shader } = this;
    const isShaded = table !== 'Frags';
    const { usual = [], others = [] } = typeof shader === 'string' ? {} : shader.names(isShaded);
    const hasOwnColor =
      typeof shader !== 'string' && usedOutputsOf(shader.stage.marked).some(({ name }) => usual.includes(name));
    return Promise.resolve({
      usual: [PRIMITIVE.name, ...usual, ...(isShaded && !hasOwnColor ? ['rgba'] : [])],
      others: ['depth', ...(isShaded ? ['rgb', 'rgba', 'discarded'] : []), ...others],
    });
  }

  /** The depth that the tests use: the shader's own, if it gives one. */
  depth(shader: ShaderColumns, isShaded = true): Column {
    const { marked } = shader.stage;
    const own = isShaded && usedOutputsOf(marked).find(({ name }) => name.startsWith('gl_FragDepth'));
    const place = marked.shader.variables.find(({ name }) => name === 'gl_FragCoord')!;
    return own
      ? shader.add('own depth', { when: 'end', access: b.read(own) })
      : shader.add('gl_FragCoord.z', { when: 'always', access: b.swizzle(place, [2]) });
  }

  plan(columns: readonly Column[]): ReadingPlan {
    const { shader } = this;
    const shaded = columns.filter((column) => ![XY, LAYER, PRIMITIVE].includes(column));
    const own = shaded.filter((column) => column !== IS_DISCARDED);
    const program = shaded.length > 0 ? (shader as ShaderColumns).program(own) : undefined;
    const passes: (Pass | false | undefined)[] = [
      {
        title: "count each pixel's fragments",
        columns: namesOf(columns.filter((one) => one === XY || one === LAYER)),
        replays: '1',
      },
      program && {
        title: 'run the fragment shader',
        columns: namesOf(shaded),
        replays: `${replaysOf(program)} for each layer`,
      },
      columns.includes(PRIMITIVE) && {
        title: 'number the primitives',
        columns: [PRIMITIVE.name],
        replays: '1 for each layer',
      },
    ];
    return {
      passes: passes.filter((pass): pass is Pass => Boolean(pass)),
      batches: (job) => this.batches(program && own, columns.includes(PRIMITIVE), job),
    };
  }

  private derived(shader: ShaderColumns, name: string, isShaded: boolean): Resolution {
    if (name === 'depth') return this.depth(shader, isShaded);
    if (name === 'discarded' && isShaded) return IS_DISCARDED;
    const color = isShaded && (name === 'rgb' || name === 'rgba') ? shader.color?.access : undefined;
    if (!color) return undefined;
    const access = b.swizzle(color, b.range(Math.min(name.length, (color.type as NumericType).rows)));
    return shader.add(`output ${name}`, { when: 'end', access });
  }

  /** @param shaded Undefined where the fragment shader need not run. */
  private async *batches(shaded: readonly Column[] | undefined, wantsOwners: boolean, job: Job): AsyncGenerator<Batch> {
    const { draw } = this.draw.target;
    const shader = this.shader as ShaderColumns;
    const tests = { depth: false, stencil: false, blend: false, fromTarget: false, scissor: draw.tests.scissor };
    /** Each pixel's fragments in earlier stacks. */
    let beneath: Int32Array | undefined;
    for await (const stack of this.layers.stacks(job)) {
      const { region, depth } = stack;
      const primitives = stack.primitives.count < draw.primitiveCount ? stack.primitives : undefined;
      if (primitives) beneath ??= new Int32Array(draw.size[0] * draw.size[1]);
      const owners = wantsOwners ? await this.layers.owners(stack, job) : undefined;
      const bands = bandsOf(region, bandPixels(shaded && shader.program(shaded)));
      const pieces = b.range(depth).flatMap((layer) => bands.map((band) => ({ layer, band })));
      const read = async ({ layer, band }: (typeof pieces)[number]): Promise<Piece> => {
        const pixels = pixelsIn(stack, layer, band);
        if (!shaded || pixels.length === 0) return { layer, band, pixels, cells: new Map() };
        const peeled = await shade(shader, shaded, {
          region: band,
          tests,
          primitives,
          layer: depth > 1 ? layer : undefined,
          discards: false,
        });
        if (!isSameList(peeled.pixels, pixels)) throw unsteady();
        return { layer, band, pixels, cells: peeled.cells };
      };
      const taken = b.range(depth).map(() => 0);
      let done = 0;
      for await (const { layer, band, pixels, cells } of oneAhead(pieces, read)) {
        job.signal?.throwIfAborted();
        job.progress?.(done++ / pieces.length, `layer ${layer + 1} of ${depth}`);
        const count = pixels.length;
        if (count === 0) continue;
        const places = placesOf(band, pixels);
        const [xs, ys] = places.channels;
        const layers = beneath
          ? xs.map((x, at) => beneath![ys[at] * draw.size[0] + x]++)
          : new Int32Array(count).fill(layer);
        cells.set(XY.name, places).set(LAYER.name, { channels: [layers] });
        if (owners)
          cells.set(PRIMITIVE.name, { channels: [owners[layer].subarray(taken[layer], (taken[layer] += count))] });
        yield { count, cells };
      }
    }
  }
}

interface Piece {
  readonly layer: number;
  readonly band: Region;
  readonly pixels: Int32Array;
  readonly cells: Map<string, Cells>;
}
