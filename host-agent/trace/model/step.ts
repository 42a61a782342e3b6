/** What one call does, as far as that can be told without a driver. */
import type { TraceCall } from '../calls.js';
import type { Aspect, Node, Resource, Shape } from './cells.js';

/** One image of a texture, or all of a renderbuffer's or a window's. */
export interface Attachment {
  readonly resource: Resource;
  readonly aspect: Aspect;
  readonly level: number;
  /** A layer or a cube's face, or -1 for all. */
  readonly layer: number;
}

export interface Read {
  readonly resource: Resource;
  readonly aspect: Aspect;
  /** `target` is by a test or by blending. */
  readonly as: 'texture' | 'vertices' | 'indices' | 'uniforms' | 'memory' | 'source' | 'target';
  /** The latest of the calls that made what is read. */
  readonly producers: readonly number[];
}

export interface Write extends Attachment {
  /** Whether nothing is left of what was there. */
  readonly isWhole: boolean;
  /** Whether it also gets a new size or format. */
  readonly redefines?: boolean;
  /** Of a buffer, in bytes, or of an image as x, y, width and height. */
  readonly range?: readonly number[];
}

export interface TargetFacts {
  readonly label: string;
  readonly shape: Shape | undefined;
  readonly attachments: readonly Attachment[];
}

export interface TextureUse {
  readonly sampler: string;
  readonly texture: Resource;
  /** Undefined where it is still GL's default. */
  readonly minFilter: number | undefined;
}

export interface DrawFacts {
  readonly mode: number | undefined;
  /** Of each part, for one instance. Undefined where a buffer has the counts. */
  readonly counts: number[] | undefined;
  readonly instances: readonly number[];
  readonly isIndexed: boolean;
  readonly hasClientArrays: boolean;
  readonly program: Resource | undefined;
  readonly textures: readonly TextureUse[];
  readonly target: TargetFacts;
  /** The capabilities that are on. */
  readonly enabled: ReadonlySet<number>;
  readonly writesDepth: boolean;
  /** Each setting of the rasterizer, the tests and blending, with the arguments that set it. */
  readonly raster: ReadonlyMap<string, readonly unknown[]>;
}

export interface Step {
  readonly call: TraceCall;
  readonly node: Node;
  kind: 'other' | 'setting' | 'upload' | 'clear' | 'copy' | 'draw' | 'creation' | 'deletion';
  /** Whether all that it sets was so already. */
  isRedundant: boolean;
  readonly reads: Read[];
  readonly writes: Write[];
  /** What it makes or deletes, or the program whose uniform it sets. */
  readonly objects: Resource[];
  /** Where a clear goes. */
  target?: TargetFacts;
  draw?: DrawFacts;
}
