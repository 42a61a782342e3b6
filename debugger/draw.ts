import { STAGES, type Stage } from '../glsl/dialect.js';
import type { MarkedShader } from '../glsl-instrument/sites.js';
import type { DrawRecord, Numbers, ProgramText } from '../host-agent/protocol.js';
import type { DebugError } from './errors.js';
import type { Host } from './hosts/host.js';
import type { Variable } from '../glsl/tree.js';

export type ByStage<Value> = Readonly<Partial<Record<Stage, Value>>>;

/** Those that there are, in the order in which they run. */
export function stagesIn<Value>(stages: ByStage<Value>): [Stage, Value][] {
  return STAGES.flatMap((stage): [Stage, Value][] => (stages[stage] === undefined ? [] : [[stage, stages[stage]]]));
}

export function mapStages<From, To>(
  stages: ByStage<From>,
  map: (value: From, stage: Stage) => To | undefined,
): ByStage<To> {
  return Object.fromEntries(
    stagesIn(stages)
      .map(([stage, value]) => [stage, map(value, stage)] as const)
      .filter(([, value]) => value !== undefined),
  );
}

export function stagesBefore<Value>(stages: ByStage<Value>, stage: Stage): [Stage, Value][] {
  return stagesIn(stages).filter(([other]) => STAGES.indexOf(other) < STAGES.indexOf(stage));
}

export function textBefore({ stages }: Draw, stage: Stage): ProgramText {
  return Object.fromEntries(stagesBefore(stages, stage).map(([name, { text }]) => [name, text]));
}

export interface DrawStage {
  readonly marked: MarkedShader;
  /** What replays give the driver. */
  readonly text: string;
  /** Of a shader file: preprocessed, with nothing added. */
  readonly ownText?: string;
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
  readonly stages: ByStage<DrawStage>;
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
    readonly values: Numbers | readonly number[];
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
  | NumberedInvocation;

export interface NumberedInvocation {
  readonly stage: Exclude<Stage, 'fragment'>;
  readonly index: number;
  /** Unless it is a vertex shader's. */
  readonly name?: string;
}

export function describeInvocation(invocation: Invocation): string {
  return invocation.stage === 'fragment'
    ? `pixel (${invocation.pixel.join(', ')})`
    : (invocation.name ?? `vertex ${invocation.index}`);
}

export async function verticesOf({ host, id }: Draw, primitive: number): Promise<number[]> {
  return (await host.ask('corners', { draw: id, primitive })).vertices;
}

export function pointOf(invocation: Invocation): readonly [number, number] {
  return invocation.stage === 'fragment' ? invocation.pixel : [invocation.index, 0];
}
