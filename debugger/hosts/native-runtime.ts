import { mkdtempSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { listenForAgent } from './agent-server.js';
import { startChild } from './child-process.js';
import { findOnPath } from './find-browser.js';
import { startDisplayIfNeeded } from './headless-gl.js';
import { expectLinux, startNativeAgent } from './native.js';
import { preloadLibrary } from './preload-library.js';
import { processRuntime, type Started } from './process-runtime.js';
import type { Runtime, RuntimeListener, RuntimeOptions } from './runtime.js';

/** Runs a Linux executable with our library in it, and its agent beside it. */
export async function startExecutable(
  config: LaunchConfig,
  listener: RuntimeListener,
  options: RuntimeOptions,
): Promise<Runtime> {
  expectLinux();
  const path = config.resolvePath(config.program);
  const library = await preloadLibrary((text) => listener.output(`${text}\n`, 'stdout'));
  return processRuntime(path, () => run(path, library, config, listener), listener, options);
}

async function run(
  path: string,
  library: string,
  { args, env, resolvePath }: LaunchConfig,
  { output }: RuntimeListener,
): Promise<Started> {
  // A program that draws offscreen needs no display.
  const display =
    findOnPath('Xvfb') && !process.env.WAYLAND_DISPLAY ? await startDisplayIfNeeded(env, '1920x1080') : undefined;
  const server = await listenForAgent();
  const folder = mkdtempSync(join(tmpdir(), 'shadertap-'));
  const agent = startNativeAgent(
    'agent-native-program.cjs',
    { SHADERTAP_FOLDER: folder, SHADERTAP_AGENT_URL: server.url },
    folder,
  );
  const outcome = await Promise.race([server.connection, agent.ended]);
  if (typeof outcome === 'string') {
    server.close();
    await Promise.all([agent.stop(), display?.stop()]);
    throw new DebugError(`Cannot start the agent for native programs: it ended with ${outcome}`);
  }
  // LD_PRELOAD cannot name a path with a space or a colon, as a home folder may have.
  const link = join(folder, 'preload.so');
  symlinkSync(library, link);
  const LD_PRELOAD = [env.LD_PRELOAD ?? process.env.LD_PRELOAD, link].filter(Boolean).join(':');
  const main = startChild(path, args, {
    name: 'the program',
    env: { ...env, ...display?.env, LD_PRELOAD, SHADERTAP_FOLDER: folder },
    cwd: resolvePath('.'),
    output,
  });
  return { server, main, helpers: [agent, display] };
}
