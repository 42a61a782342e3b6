import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DebugError, displayPath } from '../errors.js';
import { isFile } from '../files/read-file.js';
import type { LaunchConfig } from '../launch-config.js';
import { listenForAgent } from './agent-server.js';
import { assetPath } from './assets.js';
import { startChild } from './child-process.js';
import { findOnPath } from './find-browser.js';
import { startDisplayIfNeeded } from './headless-gl.js';
import { HoldSplitter } from './hold-splitter.js';
import type { Realm, Runtime, RuntimeListener, RuntimeOptions } from './runtime.js';

type Run = Pick<Runtime, 'close'>;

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
  let run = await runScript(path, config, listener, options);
  return {
    async rerun() {
      await run.close(false);
      run = await runScript(path, config, listener, options);
    },
    fileAt: () => undefined,
    close: (keepsRunning) => run.close(keepsRunning),
  };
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
  { endsWithUs }: RuntimeOptions,
): Promise<Run> {
  const node = nodeExecutable();
  const display = await startDisplayIfNeeded(env);
  const server = await listenForAgent();
  const script = startChild(node, ['--require', assetPath('shadertap-agent-preload.cjs'), path, ...args], {
    name: 'the script',
    env: { ...env, ...display?.env, SHADERTAP_AGENT_URL: server.url },
    cwd: resolvePath('.'),
    output: listener.output,
  });
  if (!endsWithUs) for (const child of [script, display]) child?.spare(script.child.pid);
  let isClosing = false;
  let hangUp = (): void => undefined;
  void server.connection.then((socket) => {
    server.close();
    const realm: Realm = {
      name: basename(path),
      url: pathToFileURL(path).href,
      knock: () => socket.send(new Uint8Array()),
    };
    const holds = new HoldSplitter(
      (message) => socket.send(message),
      (event, wire) => listener.held(realm, event, wire),
    );
    socket.on('message', (message: Buffer) => holds.receive(message)).on('error', () => undefined);
    socket.on('close', () => {
      listener.gone(realm);
      holds.end();
    });
    hangUp = () => socket.terminate();
  });
  void script.ended.then((cause) => {
    const { exitCode } = script.child;
    if (!isClosing)
      listener.ended(exitCode ?? 1, exitCode === null ? new DebugError(`The script was ended by ${cause}`) : undefined);
  });
  return {
    async close(keepsRunning) {
      isClosing = true;
      server.close();
      for (const child of [script, display]) await (keepsRunning ? child?.leave() : child?.stop());
      hangUp();
    },
  };
}
