import type { WebSocket } from 'ws';
import { DebugError, HostError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { listenForAgent } from './agent-server.js';
import { startBrowser } from './browser.js';
import { chooseBrowser, NO_BROWSER, type BrowserConfig } from './choose-browser.js';
import { startHeadlessGl } from './headless-gl.js';
import { startNativeAgent } from './native.js';
import { Host, type HostProcess, type Wire } from './host.js';

const START_PATIENCE_MS = 60_000;

export type HostConfig = BrowserConfig & Pick<LaunchConfig, 'host'>;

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
    if (typeof outcome !== 'string') return hostOn(outcome, process);
    await process.stop();
    throw new HostError(`Cannot start ${process.name}: ${outcome} Choose another with "browser" or "host".`);
  });
  return { connected };
}

function hostOn(socket: WebSocket, process: HostProcess): Host {
  const wire: Wire = {
    send: (message) => socket.send(message),
    listen(onMessage, onClose) {
      socket.on('message', onMessage).on('close', onClose).on('error', onClose);
      void process.ended.then(onClose);
    },
    async close() {
      socket.terminate();
      await process.stop();
    },
  };
  return new Host(wire, {
    died: `The host, ${process.name}, ended unexpectedly. Start debugging again.`,
    lost:
      'The WebGL context was lost. The driver crashed on this shader, or the GPU was reset. ' +
      'If a draw took long, lower "size" or "loopLimit"; else try another "browser".',
    closed: 'The debug run has ended.',
  });
}

async function startProcess(
  url: string,
  config: HostConfig,
  openInEditor: HostOptions['openInEditor'],
): Promise<HostProcess> {
  if (config.host === 'native')
    return startNativeAgent('agent-native.cjs', { ...config.env, SHADERTAP_AGENT_URL: url });
  if (config.host === 'headless-gl') return startHeadlessGl(url, config.env);
  // The editor's webview has the real GPU, which the embedded browser has not.
  const chosen = await chooseBrowser(config, !openInEditor);
  if (chosen) {
    const browser = startBrowser(chosen);
    // The address holds the secret, so it goes through the DevTools pipe: other users can read a command line.
    browser.devTools.tell('Target.createTarget', { url });
    return browser;
  }
  if (!openInEditor) throw new DebugError(NO_BROWSER);
  openInEditor(url);
  return { name: "the editor's Shader host tab", ended: new Promise(() => undefined), stop: () => Promise.resolve() };
}
