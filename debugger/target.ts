import { stageName, type Stage } from '../glsl/dialect.js';
import { stagesBefore, type Draw } from './draw.js';
import { DebugError } from './errors.js';
import type { Host } from './hosts/host.js';
import { startHost, type HostOptions } from './hosts/start-host.js';
import type { Job } from './job.js';
import type { LaunchConfig } from './launch-config.js';
import { expectNoRunaway } from './runaway.js';
import { ShaderFile } from './scene/shader-file.js';
import { StageReplayer } from './stage-replayer.js';
import { UniformMisfit } from './scene/uniform-values.js';

/** The launch fields that can change during a run. */
export type Inputs = Partial<Pick<LaunchConfig, 'uniforms' | 'time' | 'frame'>>;

/** Where a draw comes from: a shader file, or an application that is held at it. */
export interface DrawSource {
  /** The stage that the launch fields ask for. */
  readonly stage: Stage;
  readonly paths: string[];
  /** The host then holds this draw in place of any other. */
  draw(host: Host, job: Job | undefined, config: LaunchConfig): Promise<Draw>;
  /** With the files as they are now. */
  reread(config: LaunchConfig): DrawSource;
}

/** What the launch fields name, brought to a held draw. Closing the draw's host frees everything. */
export class Target {
  private constructor(
    readonly config: LaunchConfig,
    readonly draw: Draw,
    private readonly source: DrawSource,
    private readonly warn: (text: string) => void,
    private readonly launchUniforms = config.uniforms,
  ) {}

  static async open(
    config: LaunchConfig,
    warn: (text: string) => void,
    options: HostOptions & Job = {},
  ): Promise<Target> {
    const warnOnce = withoutRepeats(warn);
    const file = new ShaderFile(config, warnOnce);
    const { connected } = await startHost(
      { ...config, host: config.host === 'auto' && file.needsNative ? 'native' : config.host },
      options,
    );
    const warmUp = new Promise(setImmediate).then(() => file.warmUp());
    const [host] = await Promise.all([connected, warmUp.catch(() => undefined)]);
    options.signal?.addEventListener('abort', () => void host.close());
    try {
      return new Target(config, await file.draw(host, options), file, warnOnce);
    } catch (error) {
      await host.close();
      throw error;
    }
  }

  /** For a host that is already running, and stays the caller's to close. */
  static on(host: Host, config: LaunchConfig, warn: (text: string) => void): Promise<Target> {
    const warnOnce = withoutRepeats(warn);
    return Target.of(new ShaderFile(config, warnOnce), host, config, warnOnce);
  }

  static async of(source: DrawSource, host: Host, config: LaunchConfig, warn: (text: string) => void): Promise<Target> {
    return new Target(config, await source.draw(host, undefined, config), source, warn);
  }

  get stage(): Stage {
    return this.source.stage;
  }

  get paths(): string[] {
    return this.source.paths;
  }

  /** Throws where there is no such stage of the user's, or where replaying it would hang the GPU. */
  async replayer(stage = this.stage): Promise<StageReplayer> {
    const own = this.draw.stages[stage];
    if (!own || own.isGenerated) {
      const wayOut = this.draw.supply
        ? 'Change "stage"'
        : `Give its file in "${stage === 'compute' ? 'program' : stage}", or change "stage"`;
      throw new DebugError(`There is no ${stageName(stage)} shader to debug. ${wayOut}.`);
    }
    return this.guardedReplayer(stage);
  }

  /** Every replay runs the earlier stages unguarded, so they are checked first. */
  async guardedReplayer(stage: Stage): Promise<StageReplayer> {
    const { draw, config } = this;
    if (!draw.stages[stage]) throw new DebugError(`This program has no ${stageName(stage)} shader.`);
    for (const [earlier, { isTrusted }] of stagesBefore(draw.stages, stage))
      if (!isTrusted) await expectNoRunaway(await StageReplayer.open(draw, earlier, config.loopLimit));
    return StageReplayer.open(draw, stage, config.loopLimit);
  }

  /** Draws the same text again. The host then holds the new target's draw in place of this one's. */
  withInputs(inputs: Inputs, job?: Job): Promise<Target> {
    return this.redraw(this.source, { ...this.config, ...inputs }, job);
  }

  /** Reads the files again, and draws what they now say. */
  async reloaded(job?: Job, config = this.config): Promise<Target> {
    try {
      return await this.redraw(this.source.reread(config), config, job);
    } catch (error) {
      if (!(error instanceof UniformMisfit) || config.uniforms[error.key] === this.launchUniforms[error.key])
        throw error;
      this.warn(`The value that was set for ${error.key} does not fit its new type, so it is forgotten.`);
      const { [error.key]: _, ...others } = config.uniforms;
      return this.reloaded(job, { ...config, uniforms: { ...this.launchUniforms, ...others } });
    }
  }

  private async redraw(source: DrawSource, config: LaunchConfig, job?: Job): Promise<Target> {
    return new Target(config, await source.draw(this.draw.host, job, config), source, this.warn, this.launchUniforms);
  }
}

export function withoutRepeats(warn: (text: string) => void): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) warn(text);
    said.add(text);
  };
}
