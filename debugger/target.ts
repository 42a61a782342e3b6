import type { Stage } from '../glsl/dialect.js';
import type { Draw } from './draw.js';
import { DebugError } from './errors.js';
import { startHost, type HostOptions } from './hosts/start-host.js';
import type { LaunchConfig } from './launch-config.js';
import { ShaderFile } from './scene/shader-file.js';

/** What the launch fields name, brought to a held draw. Closing the draw's host frees everything. */
export interface Target {
  readonly draw: Draw;
  /** The stage to debug. */
  readonly stage: Stage;
}

export async function openTarget(
  config: LaunchConfig,
  warn: (text: string) => void,
  options: HostOptions = {},
): Promise<Target> {
  const file = new ShaderFile(config, warn);
  const { connected } = await startHost(config, options);
  const warmUp = new Promise(setImmediate).then(() => file.warmUp());
  const [host] = await Promise.all([connected, warmUp.catch(() => undefined)]);
  const close = (): void => void host.close();
  options.signal?.addEventListener('abort', close);
  try {
    const draw = await file.draw(host);
    if (draw.stages[file.stage].isGenerated) {
      throw new DebugError(
        `There is no ${file.stage} shader to debug. Give its file in "${file.stage}", or change "stage".`,
      );
    }
    return { draw, stage: file.stage };
  } catch (error) {
    await host.close();
    throw error;
  }
}
