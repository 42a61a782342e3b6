/** The state of GL as cells, each of which knows the call that last wrote it. */

export interface Node {
  /** The call's number. Negative for a node that only gathers others. */
  readonly index: number;
  /** The calls whose effects it rests on. Empty unless the tracker was asked to keep them. */
  readonly needs: Node[];
}

export interface Cell {
  readonly node: Node;
  /** The arguments that set it. Dropped once they may no longer hold. */
  values?: readonly unknown[];
  /** The objects that it refers to. */
  readonly objects?: readonly Resource[];
  /** For contents: the latest of the calls that made them. */
  readonly producers?: readonly number[];
}

export const MOST_PRODUCERS = 32;

export class Cells {
  /** Counts changes. */
  version = 0;
  private readonly cells = new Map<string, Cell>();
  private gathered: { version: number; node: Node; producers: number[] } | undefined;

  get entries(): Iterable<[string, Cell]> {
    return this.cells;
  }

  get all(): { readonly node: Node; readonly producers: readonly number[] } {
    if (this.gathered?.version !== this.version) {
      const cells = [...this.cells.values()];
      const producers = cells.flatMap((cell) => cell.producers ?? []).sort((a, b) => a - b);
      const node = { index: -1, needs: cells.map((cell) => cell.node) };
      this.gathered = { version: this.version, node, producers: producers.slice(-MOST_PRODUCERS) };
    }
    return this.gathered;
  }

  get(key: string): Cell | undefined {
    return this.cells.get(key);
  }

  /** The first of the arguments that set it. */
  number(key: string): number | undefined {
    return this.cells.get(key)?.values?.[0] as number | undefined;
  }

  set(key: string, cell: Cell): void {
    this.cells.set(key, cell);
    this.version++;
  }

  drop(prefix: string): void {
    for (const key of this.cells.keys()) if (key.startsWith(prefix) && this.cells.delete(key)) this.version++;
  }
}

export const ASPECTS = ['color', 'depth', 'stencil'] as const;
export type Aspect = (typeof ASPECTS)[number];

export interface Shape {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly format: number;
  readonly samples: number;
}

export interface SamplerUniform {
  readonly name: string;
  readonly target: number;
  readonly location: number;
  unit: number;
}

export interface ProgramFacts {
  readonly attributes: ReadonlySet<number>;
  readonly samplers: readonly SamplerUniform[];
  readonly blockBindings: number[];
  readonly writesMemory: boolean;
}

/** An object of GL's, or a context's window. A name that is used again makes another. */
export class Resource {
  readonly settings = new Cells();
  /** A buffer's data counts as colour. */
  readonly contents: Readonly<Record<Aspect, Cells>> = { color: new Cells(), depth: new Cells(), stencil: new Cells() };
  /** Of a texture, by level; of a renderbuffer or a window, at 0. */
  readonly shapes = new Map<number, Shape>();
  /** Where a texture is bound, or a shader's stage. */
  target: number | undefined;
  /** Of a buffer. */
  size: number | undefined;
  isCompressed = false;
  /** Whether a draw, a clear or a copy has ever written it. */
  isRendered = false;
  /** Of a shader; of a program, its fragment shader's. */
  source = '';
  facts: ProgramFacts | undefined;
  /** Of a program: what has been set since it was linked, and the locations and indices that were asked for. */
  readonly values = new Cells();
  readonly lookUps = new Cells();
  /** Of a program: the name of the uniform at each location. */
  readonly uniforms = new Map<number, string>();
  /** Of a program: by which kind of call each uniform was last set. */
  readonly lastSetters = new Map<string, string>();

  constructor(
    readonly kind: string,
    readonly name: number,
    /** The call that made it, or that first named it. */
    readonly origin: Node,
  ) {}

  get label(): string {
    return this.name === 0 ? this.kind : `${this.kind.replace(/(vertex|transform|program)(?=\w)/, '$1 ')} ${this.name}`;
  }

  get isScreen(): boolean {
    return this.kind === 'window' || this.kind === 'canvas';
  }
}
