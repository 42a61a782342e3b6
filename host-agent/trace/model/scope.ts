/** One context's state, and the means by which a call's effect reads and writes it. */
import { isWebGl, type ContextFacts, type TraceCall, type Value } from '../calls.js';
import { C } from '../constants.js';
import type { TraceFunction } from '../functions.js';
import { isUnshared } from '../portable.js';
import { ASPECTS, Cells, MOST_PRODUCERS, Resource, type Aspect, type Cell, type Node } from './cells.js';
import type { DrawFacts, Read, Step, Write } from './step.js';

export class ContextState {
  /** What every draw depends on. */
  readonly state = new Cells();
  /** What only some calls do: bindings, clear values and selectors. */
  readonly bindings = new Cells();
  readonly pixelStore = new Cells();
  readonly screen: Resource;
  readonly own = new Map<string, Resource>();
  /** The `glBegin` or `glNewList` whose block is open. */
  block: Step | undefined;
  /** `state` as draws tell of it. */
  summary: (Pick<DrawFacts, 'enabled' | 'raster'> & { version: number }) | undefined;

  constructor(
    readonly facts: ContextFacts,
    readonly origin: Node,
    readonly shared = new Map<string, Resource>(),
  ) {
    this.screen = new Resource(isWebGl(facts) ? 'canvas' : 'window', 0, origin);
    this.screen.shapes.set(0, { ...facts, depth: 1, format: facts.alphaBits > 0 ? C.RGBA8 : C.RGB8 });
  }

  tableOf(kind: string): Map<string, Resource> {
    return isUnshared(kind) ? this.own : this.shared;
  }
}

export class Scope {
  readonly call: TraceCall;
  private changes = 0;

  constructor(
    readonly context: ContextState,
    readonly called: TraceFunction,
    readonly step: Step,
    private readonly keepsNeeds: boolean,
  ) {
    this.call = step.call;
  }

  value(...names: string[]): Value | undefined {
    for (const name of names)
      if (this.called.places[name] !== undefined) return this.call.args[this.called.places[name]];
    return undefined;
  }

  /** NaN if the function has no such parameter. */
  number(...names: string[]): number {
    const value = this.value(...names);
    return typeof value === 'number' ? value : NaN;
  }

  need(node: Node | undefined): void {
    if (this.keepsNeeds && node) this.step.node.needs.push(node);
  }

  read(cells: Cells, key: string): Cell | undefined {
    const cell = cells.get(key);
    this.need(cell?.node);
    return cell;
  }

  readAll(cells: Cells, keys?: RegExp): void {
    if (!this.keepsNeeds) return;
    if (!keys) return this.need(cells.all.node);
    for (const [key, { node }] of cells.entries) if (keys.test(key)) this.need(node);
  }

  set(cells: Cells, key: string, values: readonly unknown[], objects?: readonly (Resource | undefined)[]): void {
    const old = cells.get(key);
    const linked = objects?.filter((one) => one !== undefined);
    const isSame = isEqual(old?.values, values) && isEqual(old?.objects ?? [], linked ?? []);
    if (!isSame) this.changes++;
    this.step.isRedundant = this.changes === 0;
    if (this.step.kind === 'other') this.step.kind = 'setting';
    cells.set(key, { node: this.context.block?.node ?? this.step.node, values, objects: linked });
  }

  /** For a call whose outcome depends on those before it. */
  accumulate(cells: Cells, key: string, objects: readonly Resource[] = []): void {
    const old = this.read(cells, key);
    const node = this.context.block?.node ?? this.step.node;
    cells.set(key, { node, objects: [...new Set([...(old?.objects ?? []), ...objects])] });
  }

  /** Name 0 is the default object of its kind. */
  object(kind: string, name: number): Resource {
    const [table, key] = [name === 0 ? this.context.own : this.context.tableOf(kind), `${kind} ${name}`];
    if (!table.has(key)) table.set(key, new Resource(kind, name, name === 0 ? this.context.origin : this.step.node));
    const found = table.get(key)!;
    this.need(found.origin);
    return found;
  }

  /** The object that an argument names, or none for 0. */
  named(kind: string, ...parameters: string[]): Resource | undefined {
    const name = this.number(...parameters);
    return name ? this.object(kind, name) : undefined;
  }

  bound(key: string): Resource | undefined {
    return this.read(this.context.bindings, key)?.objects?.[0];
  }

  /** The one that the function names first, as those of direct state access do, else the bound one, else the default. */
  subject(kind: string, key = kind): Resource {
    if (this.called.parameters[0]?.kind === kind) return this.object(kind, this.call.args[0] as number);
    return this.bound(key) ?? this.object(kind, 0);
  }

  get unit(): number {
    return ((this.read(this.context.bindings, 'ActiveTexture')?.values?.[0] as number) ?? C.TEXTURE0) - C.TEXTURE0;
  }

  buffer(target: number): Resource | undefined {
    if (target !== C.ELEMENT_ARRAY_BUFFER) return this.bound(`buffer ${target}`);
    const array = this.bound('vertexarray') ?? this.object('vertexarray', 0);
    return this.read(array.settings, 'indices')?.objects?.[0];
  }

  isEnabled(capability: number): boolean {
    return this.context.state.number(`enable ${capability}`) === 1;
  }

  /** Reads all that it holds, and whatever it refers to. */
  consume(resource: Resource | undefined, as: Read['as'], aspects: readonly Aspect[] = ASPECTS): void {
    if (
      !resource ||
      this.step.reads.some((read) => read.resource === resource && read.as === as && aspects.includes(read.aspect))
    )
      return;
    this.need(resource.origin);
    this.readAll(resource.settings);
    for (const aspect of aspects) {
      const { node, producers } = resource.contents[aspect].all;
      this.need(node);
      if (producers.length > 0 || aspect === aspects[0]) this.step.reads.push({ resource, aspect, as, producers });
    }
    for (const [, { objects = [] }] of resource.settings.entries)
      for (const object of objects) this.consume(object, as);
  }

  /** @param part Contents under the same name are replaced. Without one, it adds to what has been drawn. */
  produce(write: Write, part?: string): void {
    const { resource, aspect, level, layer, isWhole } = write;
    const { node } = this.step;
    const cells = resource.contents[aspect];
    const image = layer < 0 && isWhole ? `${level} ` : `${level} ${layer} `;
    if (isWhole) for (const one of write.redefines ? ASPECTS : [aspect]) resource.contents[one].drop(image);
    const key = `${level} ${layer} ${part ?? 'drawn'}`;
    const old = part === undefined ? cells.get(key) : undefined;
    cells.set(key, {
      node: old && this.keepsNeeds ? { index: -1, needs: [old.node, node] } : node,
      producers: [...(old?.producers?.slice(1 - MOST_PRODUCERS) ?? []), node.index],
    });
    this.step.writes.push(write);
  }
}

function isEqual(a: readonly unknown[] | undefined, b: readonly unknown[]): boolean {
  return a?.length === b.length && a.every((value, index) => Object.is(value, b[index]));
}

/** By a pattern for the verbs of the functions that have it. The first that matches counts. */
export type Effects = readonly (readonly [RegExp, (scope: Scope) => void])[];
