/** Looks at each draw of a replay: before it for its state and its counts, and after it for its pictures. */
import { createHash } from 'node:crypto';
import type { Application } from '../../debugger/application/application.js';
import { targetAt } from '../../debugger/application/held-source.js';
import type { Hold } from '../../debugger/application/hold.js';
import { stagesIn } from '../../debugger/draw.js';
import { HostError, toDebugError } from '../../debugger/errors.js';
import { pngOf } from '../../debugger/traces/pictures.js';
import type { Fact, ImageListing, Snapshot } from '../../host-agent/application-protocol.js';
import { C } from '../../host-agent/trace/constants.js';
import type { Attachment, DrawFacts } from '../../host-agent/trace/model/step.js';
import { constantText } from '../../host-agent/trace/text.js';
import type { Measure } from '../checklist/rule.js';
import { placeOf, type DrawStep, type TrackedFrame } from '../frames.js';
import type { DrawReport, Pane } from './data.js';
import { wireframeOf } from './faces.js';
import { measureDraw, type Trying } from './measures.js';

const SECTIONS = {
  state: '',
  uniforms: 'Uniforms/',
  attributes: 'Attributes/',
  textures: 'Textures/',
  target: 'Target/',
} as const;
/** With these off, a draw leaves that buffer as it is. */
const SWITCHES: Partial<Record<Pane['kind'], string>> = { depth: 'Depth/DEPTH_TEST', stencil: 'Stencil/STENCIL_TEST' };
const TEXTURE_SIDE = 192;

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
  private targets: readonly ImageListing[] = [];
  private last: { index: number; attachments: readonly Attachment[]; panes: readonly Pane[] } | undefined;
  private readonly textures = new Map<string, Pane>();

  constructor(private readonly application: Application) {}

  async before(hold: Hold, frame: TrackedFrame, step: DrawStep): Promise<DrawReport & { panes: Pane[] }> {
    const { host, program } = hold;
    const notes = new Set<string>();
    const trying: Trying = (work) =>
      work().catch((error: unknown) => {
        if (error instanceof HostError) throw error;
        return void notes.add(toDebugError(error).message);
      });
    host.bundleRequests();
    const [changes, measured, textures] = await Promise.all([
      trying(() => this.changesAt(hold)),
      trying(() => this.measure(hold, step, trying, sideFor(frame))),
      trying(() => this.listImages(hold, step)),
    ]);
    const shaders: Record<string, number> = {};
    for (const [stage, { file }] of stagesIn(program?.stages ?? {}))
      shaders[stage] = await this.shaders.numberOf(file.text, () => file.text);
    const label = step.draw.program?.label ?? 'no program';
    return {
      ...{ index: step.node.index, call: frame.textOf(step), site: placeOf(step.call.site), shaders },
      program: program && !/^program \d+$/.test(program.name) ? `${program.name} (${label})` : label,
      target: step.draw.target.label,
      raster: rasterText(step.draw),
      panes: [...(measured?.panes ?? []), ...(textures ?? [])],
      measure: measured?.measure ?? {},
      changes: changes ?? {},
      notes: [...notes],
    };
  }

  /** The target's pictures. Depth or stencil that nothing has written since the last draw is not read again. */
  async after(hold: Hold, frame: TrackedFrame, step: DrawStep): Promise<Pane[]> {
    const { attachments, label } = step.draw.target;
    const { targets, last } = this;
    const first = frame.steps[0].node.index;
    const isUntouched =
      last !== undefined &&
      last.index >= first &&
      last.attachments.length === attachments.length &&
      last.attachments.every((one, at) => isSameImage(one, attachments[at])) &&
      frame.steps
        .slice(last.index + 1 - first, step.node.index - first)
        .every(({ writes }) => writes.every(({ aspect }) => aspect === 'color'));
    const kept = isUntouched ? last.panes.filter(({ kind }) => this.facts.get(SWITCHES[kind] ?? '') === 'false') : [];
    hold.host.bundleRequests();
    const panes = await Promise.all(
      (attachments.length > 0 ? targets : []).map(async (listing) => {
        const kind = 'aspect' in listing.choice ? listing.choice.aspect : 'color';
        return kept.find((pane) => pane.label === listing.label) ?? this.pane(hold, kind, listing, sideFor(frame));
      }),
    );
    this.last = { index: step.node.index, attachments, panes };
    const unread = attachments.filter(({ aspect }) => aspect !== 'color' && !panes.some(({ kind }) => kind === aspect));
    const note =
      targets.length > 0
        ? 'WebGL 1 cannot read it. A trace that is replayed on the native host shows it.'
        : 'It cannot be read.';
    return [...panes, ...unread.map(({ aspect }) => ({ kind: aspect, label: `${label}, ${aspect}`, note }))];
  }

  private async changesAt({ host, event }: Hold): Promise<DrawReport['changes']> {
    const sections = Object.entries(SECTIONS).map(async ([section, prefix]) =>
      flatten((await host.ask('inspect', { section: section as 'state' })).facts, prefix),
    );
    const facts = new Map((await Promise.all(sections)).flat());
    const earlier = event.draw === 0 ? new Map<string, string>() : this.facts;
    const changed = [...new Set([...facts.keys(), ...earlier.keys()])].filter(
      (key) => facts.get(key) !== earlier.get(key),
    );
    this.facts = facts;
    return Object.fromEntries(changed.map((key) => [key, facts.get(key) ?? null]));
  }

  private async measure(
    hold: Hold,
    step: DrawStep,
    trying: Trying,
    side: number,
  ): Promise<{ measure: Measure; panes: Pane[] }> {
    const target = await targetAt(hold, this.application.config, () => undefined);
    const { size, renderer } = target.draw;
    const { measure, mesh } = await measureDraw(target, step.draw, trying);
    const [width, height] = size.map((length) => Math.ceil((length * side) / Math.max(...size)));
    this.renderer = renderer;
    return {
      measure,
      panes: mesh
        ? [{ kind: 'geometry', label: 'geometry', image: await this.image(wireframeOf(mesh, [width, height])) }]
        : [],
    };
  }

  /** Notes the target's, and gives the textures. */
  private async listImages(hold: Hold, step: DrawStep): Promise<Pane[]> {
    this.targets = [];
    const { images } = await hold.host.ask('images', {});
    this.targets = images.filter(({ choice }) => !('sampler' in choice));
    return Promise.all(
      images.filter(({ choice }) => 'sampler' in choice).map((listing) => this.texture(hold, step, listing)),
    );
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

function isSameImage(a: Attachment, b: Attachment): boolean {
  return a.resource === b.resource && a.aspect === b.aspect && a.level === b.level && a.layer === b.layer;
}

/** The more draws, the smaller each one's pictures. */
function sideFor({ draws: { length } }: TrackedFrame): number {
  return length <= 40 ? 512 : length <= 300 ? 256 : 128;
}
