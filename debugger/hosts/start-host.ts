import { DebugError, HostError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { listenForAgent } from './agent-server.js';
import { startBrowser } from './browser.js';
import { findEmbeddedBrowser } from './embedded-browser.js';
import { findInstalledBrowser, findOnPath, isExecutable } from './find-browser.js';
import { startHeadlessGl } from './headless-gl.js';
import { Host, type HostProcess } from './host.js';

const START_PATIENCE_MS = 60_000;

export type HostConfig = Pick<LaunchConfig, 'host' | 'browser' | 'headless' | 'env' | 'resolvePath'>;

export interface HostOptions {
  /** Asks the editor to run an agent of its own, which connects to this address. The last resort. */
  readonly openInEditor?: (url: string) => void;
  readonly signal?: AbortSignal;
}

/** A host whose process is on its way up, so that the caller can work meanwhile. */
export interface StartingHost {
  readonly connected: Promise<Host>;
}

export async function startHost(config: HostConfig, { openInEditor, signal }: HostOptions = {}): Promise<StartingHost> {
  const server = await listenForAgent();
  const process = await startProcess(server.url, config, openInEditor).catch((error: unknown) => {
    server.close();
    throw error;
  });
  let timer: NodeJS.Timeout;
  const failure = new Promise<string>((fail) => {
    void process.ended.then((cause) => fail(`it ended with ${cause}`));
    timer = setTimeout(fail, START_PATIENCE_MS, `it did not connect in ${START_PATIENCE_MS / 1000} s.`);
    if (signal?.aborted) fail('the run was stopped.');
    signal?.addEventListener('abort', () => fail('the run was stopped.'));
  });
  const connected = Promise.race([server.connection, failure]).then(async (outcome) => {
    clearTimeout(timer);
    server.close();
    if (typeof outcome !== 'string') return new Host(outcome, process);
    await process.stop();
    throw new HostError(`Cannot start ${process.name}: ${outcome} Choose another with "browser" or "host".`);
  });
  return { connected };
}

async function startProcess(
  url: string,
  config: HostConfig,
  openInEditor: HostOptions['openInEditor'],
): Promise<HostProcess> {
  const { headless, env } = config;
  if (config.host === 'headless-gl') return startHeadlessGl(url, env);
  const installed = chosenBrowser(config) ?? findInstalledBrowser();
  if (installed) return startBrowser(url, { executable: installed, headless, env, usesGpu: true });
  // The editor's webview has the real GPU, which the embedded browser has not.
  if (openInEditor) {
    openInEditor(url);
    return { name: "the editor's Shader host tab", ended: new Promise(() => undefined), stop: () => Promise.resolve() };
  }
  const embedded = await findEmbeddedBrowser();
  if (embedded)
    return startBrowser(url, { ...embedded, env: { ...embedded.env, ...env }, headless: true, usesGpu: false });
  throw new DebugError(
    'Cannot find a browser to run the shader in. Install Chrome, Edge or Chromium, ' +
      'or give its path in the launch field "browser" or the variable SHADERTAP_BROWSER.',
  );
}

function chosenBrowser({ browser, resolvePath }: HostConfig): string | undefined {
  const chosen = browser ?? process.env.SHADERTAP_BROWSER;
  if (!chosen) return undefined;
  const path = [resolvePath(chosen), findOnPath(chosen)].find((candidate) => candidate && isExecutable(candidate));
  if (path) return path;
  const setting = browser ? 'the launch field "browser"' : 'SHADERTAP_BROWSER';
  throw new DebugError(`There is no browser at ${chosen}. Correct ${setting}, or remove it to use an installed one.`);
}
