/** FB: a row for each pixel that a draw writes, with what the target then holds, and the fragment that stays. */
import type { ApplicationDraw } from '../../../debugger/application/held-source.js';
import { DebugError, HostError } from '../../../debugger/errors.js';
import type { Host } from '../../../debugger/hosts/host.js';
import type { Job } from '../../../debugger/job.js';
import { componentCount, FLOAT, numeric, UINT, type NumericType } from '../../../glsl/types.js';
import { PLAIN_PROGRAM, type Colors } from '../../../host-agent/protocol.js';
import type { Batch, Cells, Column } from '../types.js';
import { PRIMITIVE, XY } from './catalog.js';
import { FragmentReader } from './fragments.js';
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
import { replaysOf, type ShaderColumns } from './shader-columns.js';
import { bandPixels, DISCARDED, shade } from './shading.js';

const DEPTH: Column = { name: 'depth', type: FLOAT };
const STENCIL: Column = { name: 'stencil', type: UINT };

/** Some of the rows, each with its pixel's place in the whole target. */
interface Part extends Batch {
  readonly cells: Map<string, Cells>;
  readonly places: Int32Array;
}

function nullsOf({ type }: Column, count: number): Cells {
  const channels = Array.from({ length: componentCount(type as NumericType) }, () => new Float64Array(count));
  return { channels, known: channels.map(() => new Uint8Array(count)) };
}

export class PixelReader implements Reader {
  readonly notes: Set<string>;
  private readonly colors: readonly Column[];
  /** False where that depends on depths or stencil values that cannot be read. */
  private readonly knowsSurvivor: boolean;

  private constructor(
    private readonly open: OpenDraw,
    private readonly fragments: FragmentReader,
    private readonly shader: ShaderColumns,
  ) {
    const { draw } = open.target;
    const scalar = (shader.color?.access.type as NumericType | undefined)?.scalar ?? 'float';
    this.colors = ['rgb', 'rgba'].map((name) => ({ name, type: numeric(scalar, name.length) }));
    this.notes = fragments.notes;
    this.knowsSurvivor = draw.knowsDepth || (!draw.tests.stencil && (!draw.tests.depth || draw.depthOrder.sign === 1));
    if (!draw.knowsDepth && (draw.tests.depth || draw.tests.stencil))
      this.notes.add(
        'WebGL 1 cannot read depth or stencil, so FB also has the pixels at which an earlier draw hides this one.',
      );
    if (!this.knowsSurvivor)
      this.notes.add(
        'For that reason primID and the variables are NULL in FB unless the nearest fragment wins. A trace with --host native has them.',
      );
  }

  static async open(draw: OpenDraw): Promise<PixelReader> {
    const fragments = await FragmentReader.open(draw);
    if (typeof fragments.shader === 'string') throw new DebugError(fragments.shader);
    return new PixelReader(draw, fragments, fragments.shader);
  }

  resolve(_: unknown, name: string): Promise<Resolution> {
    return Promise.resolve(
      columnNamed([XY, PRIMITIVE, ...this.colors, DEPTH, STENCIL], name) ?? this.shader.resolve(name, true),
    );
  }

  names(): Promise<{ usual: string[]; others: string[] }> {
    const { usual, others } = this.shader.names(true);
    return Promise.resolve({
      usual: [PRIMITIVE.name, 'rgba'],
      others: ['rgb', DEPTH.name, STENCIL.name, ...usual, ...others],
    });
  }

  plan(columns: readonly Column[]): ReadingPlan {
    const { shader, fragments } = this;
    const stored = columns.filter((column) => [...this.colors, DEPTH, STENCIL].includes(column));
    const unknown = this.knowsSurvivor ? [] : columns.filter((column) => ![...stored, XY].includes(column));
    const own = columns.filter((column) => ![...stored, ...unknown, XY, PRIMITIVE].includes(column));
    const depth = columns.includes(PRIMITIVE) && this.knowsSurvivor ? fragments.depth(shader) : undefined;
    const shaded = depth && !columnNamed(own, depth.name) ? [...own, depth] : own;
    const peeling = depth && fragments.plan([PRIMITIVE, depth]);
    const images = new Set(stored.map((column) => (this.colors.includes(column) ? 'colour' : column.name)));
    const passes: Pass[] = [
      {
        title: 'run the fragment shader under the tests',
        columns: namesOf([XY, ...own]),
        replays: String(replaysOf(shader.program(shaded))),
      },
      ...(peeling?.passes ?? []).map((pass) => ({ ...pass, columns: [PRIMITIVE.name] })),
      ...(stored.length > 0
        ? [{ title: 'read the target', columns: namesOf(stored), replays: String(this.open.willRun ? 0 : images.size) }]
        : []),
    ];
    let parts: Part[] = [];
    const finish = (host: Host | undefined): AsyncIterable<Batch> => this.withTarget(parts, stored, host);
    const begin = async (job: Job): Promise<void> => {
      parts = await this.survivors(shaded, job);
      for (const { count, cells } of parts)
        for (const column of unknown) cells.set(column.name, nullsOf(column, count));
      if (peeling && parts.length > 0) await this.findPrimitives(parts, depth, peeling, job);
    };
    const isLater = this.open.willRun && stored.length > 0;
    return {
      passes,
      async *batches(job) {
        await begin(job);
        if (!isLater) yield* finish(undefined);
      },
      afterwards: isLater ? finish : undefined,
    };
  }

  private async survivors(columns: readonly Column[], job: Job): Promise<Part[]> {
    const { size, tests: own, rasterizes } = this.open.target.draw;
    const tests = this.knowsSurvivor ? own : { ...own, depth: false, stencil: false };
    const [width, height] = size;
    const bands = rasterizes ? bandsOf({ x: 0, y: 0, width, height }, bandPixels(this.shader.program(columns))) : [];
    const parts: Part[] = [];
    const read = async (region: (typeof bands)[number]): Promise<Part> => {
      const { pixels, cells } = await shade(this.shader, columns, { region, tests, discards: true });
      const places = Int32Array.from(pixels, (pixel) => pixel + region.y * width);
      return { count: pixels.length, places, cells: cells.set(XY.name, placesOf(region, pixels)) };
    };
    for await (const part of oneAhead(bands, read)) {
      job.signal?.throwIfAborted();
      if (part.count > 0) parts.push(part);
    }
    return parts;
  }

  /**
   * The fragment that stays is among those of its depth, which the depth test treats alike: so it is the first or the last
   * of them. Only a stencil test can choose otherwise, and its choice is then not known.
   */
  private async findPrimitives(parts: readonly Part[], depth: Column, peeling: ReadingPlan, job: Job): Promise<void> {
    const { size, tests, depthOrder } = this.open.target.draw;
    const depths = new Float32Array(size[0] * size[1]).fill(NaN);
    const [owners, candidates] = [new Int32Array(depths.length), new Int32Array(depths.length)];
    for (const { places, cells } of parts) {
      const [own] = cells.get(depth.name)!.channels as Float32Array[];
      places.forEach((place, row) => (depths[place] = own[row]));
    }
    const firstStays = tests.depth && depthOrder.tiesGoToFirst;
    for await (const { count, cells } of peeling.batches(job)) {
      const names = [XY.name, depth.name, PRIMITIVE.name, DISCARDED];
      const [xs, ys, own, primitives, discarded] = names.flatMap((name) => cells.get(name)!.channels) as Float32Array[];
      for (let row = 0; row < count; row++) {
        const place = ys[row] * size[0] + xs[row];
        if (discarded[row] || own[row] !== depths[place]) continue;
        if (candidates[place]++ === 0 || !firstStays) owners[place] = primitives[row];
      }
    }
    for (const { places, cells } of parts) {
      const known = Uint8Array.from(places, (place) =>
        Number(candidates[place] === 1 || (candidates[place] > 1 && !tests.stencil)),
      );
      if (known.includes(0))
        this.notes.add(
          'FB.primID is NULL where the stencil test chose among fragments of one depth, or the depth is undefined.',
        );
      cells.set(PRIMITIVE.name, { channels: [places.map((place) => owners[place])], known: [known] });
    }
  }

  /** @param host Set once the draw has run. Until then, its outcome comes from a replay. */
  private async *withTarget(
    parts: readonly Part[],
    columns: readonly Column[],
    host: Host | undefined,
  ): AsyncGenerator<Batch> {
    let colors: Promise<Colors | undefined> | undefined;
    for (const column of parts.length > 0 ? columns : []) {
      const image = await (this.colors.includes(column)
        ? (colors ??= this.image('colour', host))
        : this.image(column.name as 'depth', host));
      for (const { count, places, cells } of parts) {
        const channels = Array.from({ length: (column.type as NumericType).rows }, (_, channel) => {
          const values = new Float64Array(count);
          if (image) for (let row = 0; row < count; row++) values[row] = image[places[row] * 4 + channel];
          return values;
        });
        cells.set(column.name, { channels, known: image ? undefined : channels.map(() => new Uint8Array(count)) });
      }
    }
    yield* parts;
  }

  private async image(aspect: 'colour' | 'depth' | 'stencil', after: Host | undefined): Promise<Colors | undefined> {
    const { draw } = this.open.target;
    const { host, id, size, tests } = draw;
    const { location } = this.shader.color ?? {};
    try {
      if (aspect !== 'colour')
        return (await (after ? after.ask('image', { aspect }) : host.ask('outcome', { draw: id, aspect }))).colors;
      if (location === undefined || (draw.supply && !draw.hasBackground)) return undefined;
      if (after) return (await after.ask('image', { location })).colors;
      if (!this.knowsSurvivor) return undefined;
      // The plain shader has no guards on its loops.
      if (!draw.supply && [...this.notes].some((note) => note.includes('loopLimit'))) return undefined;
      if ((draw as Partial<ApplicationDraw>).details?.samples)
        this.notes.add(
          "FB's colours come from a replay without multisampling. Query the whole frame for the target's own.",
        );
      const { scalar } = this.colors[0].type as NumericType;
      const format = scalar === 'int' || scalar === 'uint' ? scalar : 'float';
      const region = { x: 0, y: 0, width: size[0], height: size[1] };
      const area = { stage: 'fragment', region, tests, isPicture: true, format, location } as const;
      const { words } = await host.ask('replay', { draw: id, program: PLAIN_PROGRAM, area, replays: [{}] });
      return new { float: Float32Array, int: Int32Array, uint: Uint32Array }[format](words.buffer as ArrayBuffer);
    } catch (error) {
      if (!(error instanceof DebugError) || error instanceof HostError) throw error;
      this.notes.add(`FB's ${aspect} is NULL for some draws: ${error.message}`);
      return undefined;
    }
  }
}
