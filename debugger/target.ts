import type { Stage } from '../glsl/dialect.js';
import type { Draw } from './draw.js';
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

/** What the launch fields name, brought to a held draw. Closing the draw's host frees everything. */
export class Target {
  private constructor(
    readonly config: LaunchConfig,
    readonly draw: Draw,
    private readonly file: ShaderFile,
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
    const { connected } = await startHost(config, options);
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
  static async on(host: Host, config: LaunchConfig, warn: (text: string) => void): Promise<Target> {
    const warnOnce = withoutRepeats(warn);
    const file = new ShaderFile(config, warnOnce);
    return new Target(config, await file.draw(host), file, warnOnce);
  }

  /** The stage that the launch fields ask for. */
  get stage(): Stage {
    return this.file.stage;
  }

  get paths(): string[] {
    return this.file.paths;
  }

  /** Throws where there is no such stage of the user's, or where replaying it would hang the GPU. */
  async replayer(stage = this.stage): Promise<StageReplayer> {
    if (this.draw.stages[stage].isGenerated) {
      throw new DebugError(`There is no ${stage} shader to debug. Give its file in "${stage}", or change "stage".`);
    }
    return this.guardedReplayer(stage);
  }

  /** Every replay of the fragment stage runs the vertex stage unguarded, so that is checked first. */
  async guardedReplayer(stage: Stage): Promise<StageReplayer> {
    const { draw, config } = this;
    if (stage === 'fragment') await expectNoRunaway(new StageReplayer(draw, 'vertex', config.loopLimit));
    return new StageReplayer(draw, stage, config.loopLimit);
  }

  /** Draws the same text again. The host then holds the new target's draw in place of this one's. */
  withInputs(inputs: Inputs, job?: Job): Promise<Target> {
    return this.redraw(this.file, { ...this.config, ...inputs }, job);
  }

  /** Reads the files again, and draws what they now say. */
  async reloaded(job?: Job, config = this.config): Promise<Target> {
    try {
      return await this.redraw(new ShaderFile(config, this.warn), config, job);
    } catch (error) {
      if (!(error instanceof UniformMisfit) || config.uniforms[error.key] === this.launchUniforms[error.key])
        throw error;
      this.warn(`The value that was set for ${error.key} does not fit its new type, so it is forgotten.`);
      const { [error.key]: _, ...others } = config.uniforms;
      return this.reloaded(job, { ...config, uniforms: { ...this.launchUniforms, ...others } });
    }
  }

  private async redraw(file: ShaderFile, config: LaunchConfig, job?: Job): Promise<Target> {
    return new Target(config, await file.draw(this.draw.host, job, config), file, this.warn, this.launchUniforms);
  }
}

function withoutRepeats(warn: (text: string) => void): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) warn(text);
    said.add(text);
  };
}
