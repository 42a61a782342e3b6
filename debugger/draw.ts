import type { Stage } from '../glsl/dialect.js';
import type { MarkedShader } from '../glsl-instrument/sites.js';
import type { Colors, DrawRecord } from '../host-agent/protocol.js';
import type { DebugError } from './errors.js';
import type { Host } from './hosts/host.js';
import type { Variable } from '../glsl/tree.js';

export interface DrawStage {
  readonly marked: MarkedShader;
  /** What the application gave the driver. */
  readonly text: string;
  readonly isGenerated: boolean;
  /** Set where an application runs it unguarded anyway, so that looking for an endless loop first would save nothing. */
  readonly isTrusted?: boolean;
  /** Set where the driver refused the user's text for an endless loop. `text` then has guards on its loops. */
  readonly refusal?: DebugError;
}

/** A draw call that an agent holds. All debugging starts from one, whatever made it. */
export interface Draw extends DrawRecord {
  readonly host: Host;
  readonly renderer: string;
  readonly stages: Readonly<Record<Stage, DrawStage>>;
  /** For each sampler that has a texture, a few words on it. */
  readonly textureLabels: ReadonlyMap<string, string>;
  /** Whether any texture look-up can depend on the neighbouring fragments. */
  readonly hasMipmaps: boolean;
  /** False where it is known that no pixel has two fragments. */
  readonly hasOverlaps: boolean;
  /** Those that the user's code names, with the values that they were given. */
  readonly uniforms: readonly {
    readonly name: string;
    readonly type: string;
    readonly values: Colors | readonly number[];
  }[];
  /** Set where the driver may have dropped uniforms and attributes, which then have no value. */
  readonly supply?: {
    has(variable: Variable): boolean;
    hasPart(variable: Variable, path: string): boolean;
  };
}

/** One run of one stage. Several primitives may cover a pixel. */
export type Invocation =
  | { readonly stage: 'fragment'; readonly pixel: readonly [number, number]; readonly primitive: number }
  | { readonly stage: 'vertex'; readonly index: number };

export function describeInvocation(invocation: Invocation): string {
  return invocation.stage === 'vertex' ? `vertex ${invocation.index}` : `pixel (${invocation.pixel.join(', ')})`;
}

export async function verticesOf({ host, id }: Draw, primitive: number): Promise<number[]> {
  return (await host.ask('corners', { draw: id, primitive })).vertices;
}
