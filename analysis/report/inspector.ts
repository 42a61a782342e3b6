/** Looks at each draw of a replay: before it for its state and its counts, and after it for its pictures. */
import { createHash } from 'node:crypto';
import type { Application } from '../../debugger/application/application.js';
import { targetAt } from '../../debugger/application/held-source.js';
import type { Hold } from '../../debugger/application/hold.js';
import { stagesIn } from '../../debugger/draw.js';
import { HostError, toDebugError } from '../../debugger/errors.js';
import { pngOf } from '../../debugger/traces/pictures.js';
import { countLookUps, meshOf, tallyFragments } from '../../debugger/views/tally.js';
import type { Fact, ImageListing, Snapshot } from '../../host-agent/application-protocol.js';
import { C } from '../../host-agent/trace/constants.js';
import type { DrawFacts } from '../../host-agent/trace/model/step.js';
import { constantText } from '../../host-agent/trace/text.js';
import type { Measure } from '../checklist/rule.js';
import { placeOf, type DrawStep, type TrackedFrame } from '../frames.js';
import type { DrawReport, Pane } from './data.js';
import { countFaces, wireframeOf } from './faces.js';

const SECTIONS = {
  state: '',
  uniforms: 'Uniforms/',
  attributes: 'Attributes/',
  textures: 'Textures/',
  target: 'Target/',
} as const;
const TEXTURE_SIDE = 192;

type Mutable<Of> = { -readonly [Key in keyof Of]: Of[Key] };

/** Numbers things as they come, each once. */
class Gallery {
  readonly items: string[] = [];
  private readonly numbers = new Map<string, number>();

  async numberOf(key: string | Uint8Array, make: () => Promise<string> | string): Promise<number> {
    const hash = createHash('sha1').update(key).digest('hex');
    if (!this.numbers.has(hash)) this.numbers.set(hash, this.items.push(await make()) - 1);
    return this.numbers.get(hash)!;
  }
}

function flatten(facts: readonly Fact[], prefix: string): [string, string][] {
  return facts.flatMap(({ name, value, children = [] }): [string, string][] => [
    ...(value ? [[`${prefix || 'Context/'}${name}`, value] as [string, string]] : []),
    ...flatten(children, prefix ? `${prefix}${name} ` : `${name}/`),
  ]);
}

/** What matters for a bucket: the tests and the blending that are on, and how. */
function rasterText({ enabled, raster, writesDepth }: DrawFacts): string {
  const names = (key: string, count: number, otherwise: readonly number[]): string =>
    ((raster.get(key) ?? otherwise) as number[])
      .slice(0, count)
      .map((code) => constantText(code, 'factor'))
      .join(', ');
  const parts = [
    enabled.has(C.DEPTH_TEST) && `depth ${names('DepthFunc', 1, [C.LESS])}${writesDepth ? '' : ', read only'}`,
    enabled.has(C.STENCIL_TEST) && `stencil ${names('StencilFunc front', 1, [C.ALWAYS])}`,
    enabled.has(C.BLEND) && `blend ${names('BlendFunc', 2, [C.ONE, C.ZERO])}`,
    enabled.has(C.CULL_FACE) && `cull ${names('CullFace', 1, [C.BACK])}`,
    enabled.has(C.SCISSOR_TEST) && 'scissor',
    enabled.has(C.POLYGON_OFFSET_FILL) && 'polygon offset',
    raster.get('ColorMask')?.includes(0) && 'colour mask',
  ];
  return parts.filter(Boolean).join('; ') || 'no tests';
}

export class Inspector {
  readonly images = new Gallery();
  readonly shaders = new Gallery();
  renderer: string | undefined;
  private facts = new Map<string, string>();
  private readonly textures = new Map<string, Pane>();

  constructor(private readonly application: Application) {}

  async before(hold: Hold, frame: TrackedFrame, step: DrawStep): Promise<DrawReport & { panes: Pane[] }> {
    const { host, program, event } = hold;
    const [notes, panes]: [string[], Pane[]] = [[], []];
    const trying = async (work: () => Promise<unknown>): Promise<void> => {
      await work().catch((error: unknown) => {
        if (error instanceof HostError) throw error;
        notes.push(toDebugError(error).message);
      });
    };
    const facts = new Map<string, string>();
    await trying(async () => {
      for (const [section, prefix] of Object.entries(SECTIONS))
        for (const entry of flatten((await host.ask('inspect', { section: section as 'state' })).facts, prefix))
          facts.set(...entry);
    });
    const earlier = event.draw === 0 ? new Map<string, string>() : this.facts;
    const changed = [...new Set([...facts.keys(), ...earlier.keys()])].filter(
      (key) => facts.get(key) !== earlier.get(key),
    );
    this.facts = facts;
    const measure: Mutable<Measure> = {};
    await trying(() => this.measure(hold, step, measure, panes, trying, sideFor(frame)));
    await trying(async () => {
      for (const listing of (await host.ask('images', {})).images)
        if ('sampler' in listing.choice) panes.push(await this.texture(hold, step, listing));
    });
    const shaders: Record<string, number> = {};
    for (const [stage, { file }] of stagesIn(program?.stages ?? {}))
      shaders[stage] = await this.shaders.numberOf(file.text, () => file.text);
    const label = step.draw.program?.label ?? 'no program';
    return {
      ...{
        index: step.node.index,
        call: frame.textOf(step),
        site: placeOf(step.call.site),
        shaders,
        panes,
        measure,
        notes: [...new Set(notes)],
      },
      program: program && !/^program \d+$/.test(program.name) ? `${program.name} (${label})` : label,
      target: step.draw.target.label,
      raster: rasterText(step.draw),
      changes: Object.fromEntries(changed.map((key) => [key, facts.get(key) ?? null])),
    };
  }

  /** The target's pictures. */
  async after(hold: Hold, frame: TrackedFrame, { draw }: DrawStep): Promise<Pane[]> {
    if (draw.target.attachments.length === 0) return [];
    const { images } = await hold.host.ask('images', {}).catch(() => ({ images: [] }));
    const panes: Pane[] = [];
    for (const listing of images) {
      const { choice } = listing;
      if (!('sampler' in choice))
        panes.push(await this.pane(hold, 'aspect' in choice ? choice.aspect : 'color', listing, sideFor(frame)));
    }
    const unread = draw.target.attachments.filter(
      ({ aspect }) => aspect !== 'color' && !panes.some(({ kind }) => kind === aspect),
    );
    const note = 'WebGL 1 cannot read it. A trace that is replayed on the native host shows it.';
    return [
      ...panes,
      ...unread.map(({ aspect }) => ({
        kind: aspect,
        label: `${draw.target.label}, ${aspect}`,
        note: images.length > 0 ? note : 'It cannot be read.',
      })),
    ];
  }

  private async measure(
    hold: Hold,
    step: DrawStep,
    measure: Mutable<Measure>,
    panes: Pane[],
    trying: (work: () => Promise<unknown>) => Promise<void>,
    side: number,
  ): Promise<void> {
    const target = await targetAt(hold, this.application.config, () => undefined);
    const { draw } = target;
    const { stages, size, primitiveCount } = draw;
    this.renderer = draw.renderer;
    measure.primitives = primitiveCount;
    const lookUps: (number | undefined)[] = [];
    for (const [name] of stagesIn(stages).filter(([one]) => one !== 'fragment')) {
      const at = lookUps.push(undefined) - 1;
      await trying(async () => (lookUps[at] = await countLookUps(await target.replayer(name))));
    }
    if (draw.groups || primitiveCount === 0) Object.assign(measure, { culled: 0, degenerate: 0 });
    else if (!stages.geometry && !stages.tessEvaluation) {
      await trying(async () => {
        const mesh = await meshOf(await target.replayer('vertex'));
        const scale = side / Math.max(...size);
        Object.assign(measure, countFaces(mesh, step.draw));
        panes.push({
          kind: 'geometry',
          label: 'geometry',
          image: await this.image(wireframeOf(mesh, [Math.ceil(size[0] * scale), Math.ceil(size[1] * scale)])),
        });
      });
    }
    const fragment = draw.rasterizes && stages.fragment ? await target.replayer('fragment') : undefined;
    const tally = fragment ? await tallyFragments(fragment) : { shaded: 0, discarded: 0, passed: 0, lookUps: 0 };
    Object.assign(measure, tally, { canDiscard: fragment?.marked.sites.some(({ kind }) => kind === 'discarded') });
    measure.lookUps = lookUps.includes(undefined)
      ? undefined
      : lookUps.reduce((sum, one) => sum! + one!, tally.lookUps);
  }

  /** One that no call has changed is read only once. */
  private async texture(hold: Hold, { call, draw, reads }: DrawStep, listing: ImageListing): Promise<Pane> {
    const texture = draw.textures.find(
      ({ sampler }) => 'sampler' in listing.choice && sampler === listing.choice.sampler,
    )?.texture;
    const key =
      texture &&
      [
        call.context,
        texture.origin.index,
        ...reads.flatMap((read) => (read.resource === texture ? read.producers : [])),
      ].join();
    const pane = (key && this.textures.get(key)) || (await this.pane(hold, 'texture', listing, TEXTURE_SIDE));
    if (key) this.textures.set(key, pane);
    return { ...pane, label: listing.label };
  }

  private async pane({ host }: Hold, kind: Pane['kind'], { label, choice }: ImageListing, side: number): Promise<Pane> {
    try {
      const snapshot = await host.ask('snapshot', { choice, side });
      const [black, white] = snapshot.range.map((value) => Number(value.toPrecision(5)));
      return {
        kind,
        label,
        image: await this.image(snapshot),
        note: black === 0 && white === 1 && !('aspect' in choice) ? undefined : `black is ${black}, white ${white}`,
      };
    } catch (error) {
      if (error instanceof HostError) throw error;
      return { kind, label, note: toDebugError(error).message };
    }
  }

  private image(snapshot: Pick<Snapshot, 'size' | 'pixels'>): Promise<number> {
    return this.images.numberOf(Buffer.concat([Buffer.from(snapshot.size.join()), snapshot.pixels]), async () =>
      (await pngOf(snapshot, false)).toString('base64'),
    );
  }
}

/** The more draws, the smaller each one's pictures. */
function sideFor({ draws: { length } }: TrackedFrame): number {
  return length <= 40 ? 512 : length <= 300 ? 256 : 128;
}
