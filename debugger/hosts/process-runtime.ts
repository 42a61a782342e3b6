/** What a Node script and a native program have in common: one process, and one agent that connects to us. */
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DebugError } from '../errors.js';
import type { AgentServer } from './agent-server.js';
import type { Child } from './child-process.js';
import { HoldSplitter } from './hold-splitter.js';
import type { Realm, Runtime, RuntimeListener, RuntimeOptions } from './runtime.js';

export interface Started {
  readonly server: AgentServer;
  readonly main: Child;
  /** They live as long as it does. */
  readonly helpers: readonly (Child | undefined)[];
}

const CRASHES = /^SIG(SEGV|ABRT|BUS|ILL|FPE)/;

export async function processRuntime(
  path: string,
  start: () => Promise<Started>,
  listener: RuntimeListener,
  options: RuntimeOptions,
): Promise<Runtime> {
  let close = follow(path, await start(), listener, options);
  return {
    async rerun() {
      await close(false);
      close = follow(path, await start(), listener, options);
    },
    fileAt: () => undefined,
    close: (keepsRunning) => close(keepsRunning),
  };
}

function follow(
  path: string,
  { server, main, helpers }: Started,
  listener: RuntimeListener,
  { endsWithUs }: RuntimeOptions,
): Runtime['close'] {
  if (!endsWithUs) for (const child of [main, ...helpers]) child?.spare(main.child.pid);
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
  void main.ended.then((cause) => {
    const { exitCode, pid } = main.child;
    const how = pid === undefined ? 'could not be started:' : CRASHES.test(cause) ? 'crashed with' : 'was ended by';
    const error =
      exitCode === null || pid === undefined
        ? new DebugError(`${main.name.replace('the', 'The')} ${how} ${cause}`)
        : undefined;
    if (!isClosing) listener.ended(exitCode ?? 1, error);
  });
  return async (keepsRunning) => {
    isClosing = true;
    server.close();
    for (const child of [main, ...helpers]) await (keepsRunning ? child?.leave() : child?.stop());
    hangUp();
  };
}
