import type { DrawCall } from '../intercept/draw-call.js';
import { readBuffer } from './adapter.js';
import { C, type NativeDriver } from './driver.js';
import type { NativeArgument, NativeFunction } from './registry.js';

const BYTES: Readonly<Record<string, number>> = { b: 1, s: 2, i: 4, f: 4, d: 8 };
const LIST_SIZES = new Map([
  [C.POINTS, 1],
  [C.LINES, 2],
  [C.TRIANGLES, 3],
  [C.LINES_ADJACENCY, 4],
  [C.TRIANGLES_ADJACENCY, 6],
]);

interface Recorded {
  readonly name: string;
  readonly args: readonly NativeArgument[];
}

interface Vertex extends Recorded {
  /** The latest call in the block for each attribute. */
  readonly attributes: readonly Recorded[];
}

/** A draw whose vertices are in no array. */
export interface ImmediateDraw {
  readonly asDraw: DrawCall;
  /** Draws any of its vertices or primitives. */
  draw(call: DrawCall): void;
}

export function immediateCall(mode: number, count: number): DrawCall {
  const parts = [{ start: 0, count, instances: 1, baseVertex: 0, baseInstance: 0 }];
  return { mode, parts, isMulti: false, isInstanced: false, hasBases: false };
}

/** The calls between `glBegin` and `glEnd`, held back so that they can be replayed as if they were an array of vertices. */
export class ImmediateBlock implements ImmediateDraw {
  private readonly calls: Recorded[] = [];
  private readonly vertices: Vertex[] = [];
  private readonly latest = new Map<string, Recorded>();
  private refusal: string | undefined;

  constructor(
    private readonly driver: NativeDriver,
    private readonly mode: number,
  ) {}

  get asDraw(): DrawCall {
    if (this.refusal) throw new Error(this.refusal);
    return immediateCall(this.mode, this.vertices.length);
  }

  add({ name, coreName, parameters }: NativeFunction, given: readonly NativeArgument[]): void {
    // The program may use the memory again before the block ends.
    const args = given.map((arg, at) =>
      parameters[at].type === 'P' && !ArrayBuffer.isView(arg) ? this.copyOf(Number(arg), coreName, given) : arg,
    );
    const call = { name, args };
    this.calls.push(call);
    if (/^gl(CallList|Eval)/.test(coreName))
      this.refusal = `this glBegin block has a ${name}, whose vertices cannot be known`;
    const family = /^gl(VertexAttrib|MultiTexCoord|Material|[A-Za-z]+?(?=\d|[sifd]v?$|v$|$))/.exec(coreName)![1];
    const selectors = given.slice(0, { VertexAttrib: 1, MultiTexCoord: 1, Material: 2 }[family] ?? 0);
    const makesVertex =
      family === 'Vertex' || family === 'ArrayElement' || (family === 'VertexAttrib' && given[0] === 0);
    if (makesVertex) return void this.vertices.push({ ...call, attributes: [...this.latest.values()] });
    const key = [family, ...selectors].join();
    this.latest.delete(key);
    this.latest.set(key, call);
  }

  /** As the program gave it, with what it leaves behind in the current colour and the like. */
  run(mode: number): void {
    this.issue(mode, this.calls);
  }

  /** Leaves the current attributes and the material as they were. */
  draw({ mode, indexType, parts }: DrawCall): void {
    for (const { start, count } of parts) {
      const numbers =
        indexType === undefined
          ? Array.from({ length: count }, (_, at) => start + at)
          : this.indices(indexType, start, count);
      // An attribute that is first set in mid-block cannot be taken back within one, so indexed primitives go singly.
      const size = indexType === undefined ? count : (LIST_SIZES.get(mode) ?? count);
      for (let first = 0; first < count; first += size) {
        const vertices = numbers.slice(first, first + size).map((number) => this.vertices[number]);
        this.driver.call('glPushAttrib', C.CURRENT_BIT | C.LIGHTING_BIT);
        this.issue(
          mode,
          vertices.flatMap((vertex, at) => [
            ...vertex.attributes.filter((one) => !vertices[at - 1]?.attributes.includes(one)),
            vertex,
          ]),
        );
        this.driver.call('glPopAttrib');
      }
    }
  }

  private issue(mode: number, calls: readonly Recorded[]): void {
    this.driver.call('glBegin', mode);
    for (const { name, args } of calls) this.driver.calls.call(name, args);
    this.driver.call('glEnd');
  }

  private indices(indexType: number, start: number, count: number): number[] {
    const indices = indexType === C.UNSIGNED_INT ? new Uint32Array(count) : new Uint16Array(count);
    readBuffer(this.driver, C.ELEMENT_ARRAY_BUFFER, start, indices);
    return [...indices];
  }

  private copyOf(address: number, name: string, args: readonly NativeArgument[]): Uint8Array {
    const [, count = '1', type = 'b'] = /(\d)?N?u?([bsifd])v$/.exec(name) ?? [];
    const length = name.startsWith('glMaterial')
      ? args[1] === C.SHININESS
        ? 1
        : args[1] === C.COLOR_INDEXES
          ? 3
          : 4
      : /P\d/.test(name)
        ? 1
        : Number(count);
    const bytes = new Uint8Array(
      name === 'glCallLists'
        ? Number(args[0]) * (args[1] === C.UNSIGNED_INT || args[1] === C.INT ? 4 : args[1] === C.UNSIGNED_SHORT ? 2 : 1)
        : length * BYTES[type],
    );
    this.driver.calls.read(address, bytes);
    return bytes;
  }
}
