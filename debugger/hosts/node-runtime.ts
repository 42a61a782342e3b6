import { DebugError, displayPath } from '../errors.js';
import { isFile } from '../files/read-file.js';
import type { LaunchConfig } from '../launch-config.js';
import { listenForAgent } from './agent-server.js';
import { assetPath } from './assets.js';
import { startChild } from './child-process.js';
import { findOnPath } from './find-browser.js';
import { startDisplayIfNeeded } from './headless-gl.js';
import { processRuntime, type Started } from './process-runtime.js';
import type { Runtime, RuntimeListener, RuntimeOptions } from './runtime.js';

/** Runs a Node script that uses headless-gl. */
export async function startScript(
  config: LaunchConfig,
  listener: RuntimeListener,
  options: RuntimeOptions,
): Promise<Runtime> {
  const path = config.resolvePath(config.program);
  if (!isFile(path))
    throw new DebugError(
      `Cannot read the script ${displayPath(path)}: there is no such file. Correct the path in "program".`,
    );
  return processRuntime(path, () => runScript(path, config, listener), listener, options);
}

/** An editor runs us in Electron, for which the script's headless-gl was not built. */
function nodeExecutable(): string {
  const path = process.versions.electron ? (findOnPath('node') ?? findOnPath('node.exe')) : process.execPath;
  if (!path) throw new DebugError('Cannot find Node to run the script with. Install it, and put it on the PATH.');
  return path;
}

async function runScript(
  path: string,
  { args, env, resolvePath }: LaunchConfig,
  listener: RuntimeListener,
): Promise<Started> {
  const node = nodeExecutable();
  const display = await startDisplayIfNeeded(env);
  const server = await listenForAgent();
  const script = startChild(node, ['--require', assetPath('shadertap-agent-preload.cjs'), path, ...args], {
    name: 'the script',
    env: { ...env, ...display?.env, SHADERTAP_AGENT_URL: server.url },
    cwd: resolvePath('.'),
    output: listener.output,
  });
  return { server, main: script, helpers: [display] };
}
