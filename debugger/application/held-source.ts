import type { Stage } from '../../glsl/dialect.js';
import type { Variable } from '../../glsl/tree.js';
import { allExpressions, variablesIn } from '../../glsl/walk.js';
import type { DrawDetails } from '../../host-agent/application-protocol.js';
import type { UniformValues } from '../../host-agent/protocol.js';
import { mapStages, stagesIn, type Draw, type DrawStage } from '../draw.js';
import { DebugError } from '../errors.js';
import type { Host } from '../hosts/host.js';
import type { Job } from '../job.js';
import type { LaunchConfig } from '../launch-config.js';
import { Target, type DrawSource } from '../target.js';
import type { Hold } from './hold.js';
import type { Program } from './program.js';
import type { ShaderText } from './shader-text.js';
import { blockNameOf } from '../run/memory.js';

export interface ApplicationDraw extends Draw {
  readonly details: DrawDetails;
}

/** The draw at which an application is held, for the debugger to replay. */
export async function targetAt(
  { host, program }: Hold,
  config: LaunchConfig,
  warn: (text: string) => void,
): Promise<Target> {
  // The agent knows why there is none.
  if (!program) await host.ask('record', { uniforms: {} });
  program!.expectText();
  return Target.of(
    new HeldSource(program!, config.stage ?? stagesIn(program!.stages).at(-1)![0]),
    host,
    { ...config, uniforms: {} },
    warn,
  );
}

class HeldSource implements DrawSource {
  readonly paths = [];
  private given: DrawDetails['uniforms'] = [];

  constructor(
    private readonly program: Program,
    readonly stage: Stage,
  ) {}

  /** The program itself follows the user's files. */
  reread(): DrawSource {
    return this;
  }

  async draw(host: Host, _: Job | undefined, { uniforms }: LaunchConfig): Promise<ApplicationDraw> {
    const { draw, details } = await host.ask('record', { uniforms: this.changed(uniforms) });
    if (Object.keys(uniforms).length === 0) this.given = details.uniforms;
    const { stages, replayText } = this.program;
    const active = new Set(details.activeNames);
    const roots = new Set(details.activeNames.map((name) => /^\w+/.exec(name)![0]));
    return {
      ...draw,
      host,
      details,
      renderer: details.renderer,
      stages: mapStages(stages, (text, stage) => stageOf(text, replayText[stage]!)),
      textureLabels: new Map(Object.entries(details.textureLabels)),
      hasMipmaps: details.hasMipmaps,
      hasOverlaps: true,
      uniforms: details.uniforms,
      supply: {
        has: (variable) => variable.initializer !== undefined || roots.has(blockNameOf(variable) ?? variable.name),
        hasPart: (variable, path) => blockNameOf(variable) !== undefined || active.has(path.replace(/(\[\d+\])+$/, '')),
      },
    };
  }

  /** A key may name one element of an array. */
  private changed(uniforms: LaunchConfig['uniforms']): UniformValues {
    const changed: Record<string, number[]> = {};
    for (const [key, value] of Object.entries(uniforms)) {
      const [, arrayName, element = 0] = /^(.*)\[(\d+)\]$/.exec(key) ?? [];
      const uniform = this.given.find(({ name }) => name === key || name === arrayName);
      if (!uniform)
        throw new DebugError(
          `${key} cannot be changed in an application: it is in a uniform block, or the shader does not use it.`,
        );
      const numbers = [value].flat().map(Number);
      const size = uniform.values.length / Number(/\[(\d+)\]/.exec(uniform.type)?.[1] ?? 1);
      if (numbers.length !== (uniform.name === key ? uniform.values.length : size))
        throw new DebugError(`${uniform.name} is ${uniform.type}, and this is ${numbers.length} numbers.`);
      (changed[uniform.name] ??= [...uniform.values]).splice(Number(element) * size, numbers.length, ...numbers);
    }
    return changed;
  }
}

function stageOf(text: ShaderText, replayed: string): DrawStage {
  let marked: DrawStage['marked'] | undefined;
  return {
    text: replayed,
    isGenerated: false,
    isTrusted: true,
    // A stage that we cannot read fails only what needs it.
    get marked() {
      return (marked ??= text.marked);
    },
  };
}

/** What the user must know to read this stage's values rightly. */
export function caveatsOf(draw: Draw, stage: Stage): string[] {
  const { details, supply } = draw as ApplicationDraw;
  const { functions, shader } = draw.stages[stage]!.marked;
  const read = [...variablesIn(functions.flatMap(({ body }) => allExpressions(body)))];
  const isFed = ({ storage, isBuiltin }: Variable): boolean =>
    !isBuiltin && (storage === 'uniform' || (storage === 'input' && stage === 'vertex'));
  const dropped = read.filter((variable) => isFed(variable) && !supply!.has(variable)).map(({ name }) => name);
  const hasCentroids =
    stage === 'fragment' && details.samples > 0 && shader.source.tokens.some(({ text }) => text === 'centroid');
  return [
    dropped.length > 0 &&
      `The driver dropped ${dropped.join(', ')}, on which no output depends, so the application gives no value. What is computed from that is not the application's.`,
    hasCentroids &&
      "The target is multisampled. At a primitive's edge, centroid inputs are shown as they are at the pixel's centre.",
  ].filter((caveat) => caveat !== false);
}
