import { indexBytes, issueDrawCall, type DrawCall, type DrawPart } from '../intercept/draw-call.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { LIST_MODES, type Origin, type Run, type VertexPlace } from '../protocol.js';
import { assemble, topologyOf, type Assembled, type Topology } from './assembly.js';
import { InstanceShift } from './instance-shift.js';

interface Part extends DrawPart, Assembled {
  /** Its place in a multi-draw, which is its `gl_DrawID`. */
  readonly slot: number;
  /** The `gl_PrimitiveID` of its first primitive. */
  readonly firstId: number;
  /** From the least vertex that it uses to the greatest. */
  readonly lowest: number;
  readonly vertices: number;
  /** For each of those, whether a primitive has it. Undefined where all count. */
  readonly used?: Uint8Array;
}

/** Some whole instances of a part, or some primitives or vertices of one instance. */
interface Piece extends Run {
  readonly part: Part;
  readonly instance: number;
  readonly instances: number;
  /** How many of the whole draw's come before it. */
  readonly position: number;
}

type Unit = 'primitives' | 'vertices';

/** Tells the program what to add to the numbers that GL gives it. */
export type SetOrigin = (origin: Origin) => void;

const START: Origin = { part: 0, instance: 0, primitive: 0, baseVertex: 0 };

/**
 * Draws any run of a call's primitives or vertices. Both are numbered in drawing order: by the part of a
 * multi-draw, then by instance.
 */
export class Geometry {
  readonly topology: Topology;
  private readonly parts: readonly Part[];
  private readonly shift: InstanceShift;
  /** Strips, fans and loops as lists, since a run of them cannot start anywhere. */
  private lists: { buffer: WebGLBuffer; indexType: number; starts: number[] } | undefined;

  /**
   * @param vertexCount Makes every vertex from 0 to this one count, used or not.
   * @param countsAcrossParts Whether `gl_PrimitiveID` runs on from one part to the next.
   */
  constructor(
    private readonly context: TrackedContext,
    private readonly call: DrawCall,
    vertexCount?: number,
    countsAcrossParts = false,
  ) {
    this.topology = topologyOf(context, call);
    this.shift = new InstanceShift(context);
    let nextId = 0;
    this.parts = call.parts.map((part, slot) => {
      const assembled = assemble(context, call, part, this.topology);
      const range =
        vertexCount === undefined ? rangeOf(part, assembled, this.topology) : { lowest: 0, vertices: vertexCount };
      const firstId = nextId;
      if (countsAcrossParts) nextId += assembled.primitives;
      return { ...part, ...assembled, ...range, slot, firstId };
    });
  }

  count(unit: Unit): number {
    return this.parts.reduce((sum, part) => sum + part[unit] * part.instances, 0);
  }

  /** The numbers of a primitive's vertices. */
  cornersOf(primitive: number): number[] {
    const [{ part, instance, first }] = this.pieces('primitives', { first: primitive, count: 1 });
    const before = this.parts.slice(0, part.slot).reduce((sum, other) => sum + other.vertices * other.instances, 0);
    const { size } = this.topology;
    return Array.from({ length: size }, (_, corner) => {
      const vertex = part.corners?.[first * size + corner] ?? part.start + first * size + corner;
      return before + instance * part.vertices + vertex - part.lowest;
    });
  }

  placeOf(vertex: number): VertexPlace {
    const [{ part, instance, first }] = this.pieces('vertices', { first: vertex, count: 1 });
    return {
      vertexId: part.lowest + part.baseVertex + first,
      instance,
      part: part.slot,
      isUsed: part.used?.[first] !== 0,
    };
  }

  /** With no run, it is the application's own call. With `prepare`, one instance at a time, each announced by its first primitive's number. */
  drawPrimitives(run: Run | undefined, setOrigin: SetOrigin, prepare?: (numberOfPrimitiveZero: number) => void): void {
    const { gl } = this.context;
    if (!run) return issueDrawCall(gl, this.call);
    const { size } = this.topology;
    const pieces = this.pieces('primitives', run);
    if (prepare) {
      for (const { part, position, first, count } of pieces.flatMap((whole) =>
        splitInstances(whole, whole.instances),
      )) {
        prepare(position - first - part.firstId);
        this.drawPrimitives({ first: position, count }, setOrigin);
      }
      return;
    }
    const draw = (mode: number, indexType: number | undefined, startOf: (part: Part) => number): void =>
      this.issue({ ...this.call, mode, indexType }, pieces, setOrigin, ({ part, first, count }) => ({
        start: startOf(part) + first * size * (indexType === undefined ? 1 : indexBytes(gl, indexType)),
        count: count * size,
      }));
    if (this.parts.every(({ isList }) => isList))
      return draw(this.call.mode, this.call.indexType, ({ start }) => start);

    const bound = gl.getParameter(gl.ELEMENT_ARRAY_BUFFER_BINDING) as WebGLBuffer | null;
    if (bound && !gl.isBuffer(bound))
      throw new Error('this strip cannot be split, as its index buffer has been deleted');
    try {
      const { buffer, indexType, starts } = (this.lists ??= this.uploadLists());
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
      draw(LIST_MODES[this.topology.mode], indexType, ({ slot }) => starts[slot]);
    } finally {
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, bound);
    }
  }

  /** Draws vertices as points. With `prepare`, one instance at a time, each announced by how its vertices are numbered. */
  drawVertices(run: Run, setOrigin: SetOrigin, prepare?: (numberOfVertexZero: number) => void): void {
    const call = { ...this.call, mode: this.context.gl.POINTS, indexType: undefined };
    const rangeOfPiece = ({ part, first, count }: Piece): Pick<DrawPart, 'start' | 'count'> => ({
      start: part.lowest + part.baseVertex + first,
      count,
    });
    const pieces = this.pieces('vertices', run);
    if (!prepare) return this.issue(call, pieces, setOrigin, rangeOfPiece);
    for (const piece of pieces.flatMap((whole) => splitInstances(whole, whole.instances))) {
      prepare(piece.position - rangeOfPiece(piece).start);
      this.issue(call, [piece], setOrigin, rangeOfPiece);
    }
  }

  /** One more than the greatest vertex that is drawn. */
  get vertexLimit(): number {
    return this.parts.reduce((most, part) => Math.max(most, part.lowest + part.baseVertex + part.vertices), 0);
  }

  /** The places within a run of those vertices that no primitive has, and that the application's draw never runs. */
  unusedIn(run: Run): number[] {
    const unused: number[] = [];
    for (const { part, first, count, instances, position } of this.pieces('vertices', run)) {
      for (let at = 0; part.used && at < count * instances; at++)
        if (part.used[first + (at % count)] === 0) unused.push(position - run.first + at);
    }
    return unused;
  }

  dispose(): void {
    if (this.lists) this.context.gl.deleteBuffer(this.lists.buffer);
  }

  private pieces(unit: Unit, run: Run): Piece[] {
    const pieces: Piece[] = [];
    const end = run.first + run.count;
    let partStart = 0;
    for (const part of this.parts) {
      const size = part[unit];
      const partEnd = partStart + size * part.instances;
      for (let position = Math.max(run.first, partStart); position < Math.min(end, partEnd);) {
        const [instance, first] = [Math.floor((position - partStart) / size), (position - partStart) % size];
        const left = Math.min(end, partEnd) - position;
        const instances = first === 0 ? Math.max(1, Math.floor(left / size)) : 1;
        const count = Math.min(size - first, left);
        pieces.push({ part, instance, instances, first, count, position });
        position += count * instances;
      }
      partStart = partEnd;
    }
    return pieces;
  }

  private issue(
    call: DrawCall,
    pieces: readonly Piece[],
    setOrigin: SetOrigin,
    rangeOfPiece: (piece: Piece) => Pick<DrawPart, 'start' | 'count'>,
  ): void {
    const { shift } = this;
    // A draw without indices has no base vertex of its own.
    const baseOf = ({ part }: Piece): number => (call.indexType === undefined ? part.baseVertex : 0);
    // Pieces of consecutive parts that all start at their beginnings go in one multi-draw. It has no empty parts to
    // stand for the others, as llvmpipe drops a multi-draw that begins with one.
    const batches: Piece[][] = [];
    for (const piece of pieces.flatMap((whole) => splitInstances(whole, shift.misalignment(whole.instance)))) {
      const last = batches.at(-1)?.at(-1);
      const followsOn = last?.instance === 0 && last.first === 0 && piece.part.slot === last.part.slot + 1;
      if (followsOn && piece.instance === 0 && baseOf(piece) === baseOf(last)) batches.at(-1)!.push(piece);
      else batches.push([piece]);
    }
    try {
      for (const batch of batches) {
        const [{ part, instance, first }] = batch;
        const parts = batch.map((piece) => ({ ...piece.part, ...rangeOfPiece(piece), instances: piece.instances }));
        shift.startAt(instance);
        setOrigin({ part: part.slot, instance, primitive: part.firstId + first, baseVertex: baseOf(batch[0]) });
        issueDrawCall(this.context.gl, { ...call, parts });
      }
    } finally {
      shift.startAt(0);
      setOrigin(START);
    }
  }

  private uploadLists(): NonNullable<Geometry['lists']> {
    const { gl, api, extensions } = this.context;
    const isLarge = this.parts.some(({ lowest, vertices }) => lowest + vertices > 0xffff) || gl.native !== undefined;
    if (isLarge && api === 1) extensions.borrow('OES_element_index_uint');
    const length = this.parts.reduce((sum, { corners }) => sum + corners!.length, 0);
    const indices = isLarge ? new Uint32Array(length) : new Uint16Array(length);
    let filled = 0;
    const starts = this.parts.map(({ corners }) => {
      indices.set(corners!, filled);
      filled += corners!.length;
      return (filled - corners!.length) * indices.BYTES_PER_ELEMENT;
    });
    const buffer = gl.createBuffer();
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
    return { buffer, starts, indexType: isLarge ? gl.UNSIGNED_INT : gl.UNSIGNED_SHORT };
  }
}

function rangeOf(
  { start }: DrawPart,
  { corners, primitives }: Assembled,
  { size }: Topology,
): Pick<Part, 'lowest' | 'vertices' | 'used'> {
  if (!corners || primitives === 0) return { lowest: start, vertices: primitives * size };
  let [lowest, highest] = [Infinity, 0];
  for (const vertex of corners) {
    lowest = Math.min(lowest, vertex);
    highest = Math.max(highest, vertex);
  }
  const used = new Uint8Array(highest - lowest + 1);
  for (const vertex of corners) used[vertex - lowest] = 1;
  return { lowest, vertices: used.length, used };
}

/** Makes a piece of its own of each of the first `singles` instances. */
function splitInstances(piece: Piece, singles: number): Piece[] {
  const from = (skipped: number, instances: number): Piece => ({
    ...piece,
    instance: piece.instance + skipped,
    position: piece.position + skipped * piece.count,
    instances,
  });
  const length = Math.min(singles, piece.instances);
  const rest = length < piece.instances ? [from(length, piece.instances - length)] : [];
  return [...Array.from({ length }, (_, index) => from(index, 1)), ...rest];
}
