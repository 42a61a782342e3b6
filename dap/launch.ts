import type { DebugProtocol } from '@vscode/debugprotocol';
import type { DebugError } from '../debugger/errors.js';
import { parseLaunchConfig } from '../debugger/launch-config.js';
import { Session, type SessionListener } from '../debugger/session.js';
import { openTarget } from '../debugger/target.js';
import type { Coordinates } from './coordinates.js';
import { EDITOR_HOST_FIELD, OPEN_HOST_EVENT } from './editor-protocol.js';

export interface Client {
  readonly coordinates: Coordinates;
  readonly showsProgress: boolean;
  send(event: string, body?: object): void;
  /** The host has failed. */
  fail(error: DebugError): void;
}

const PROGRESS_ID = 'search';

/** A session, and how to start it once the client has set its breakpoints. */
export interface Launch {
  readonly session: Session;
  start(): ReturnType<Session['start']>;
}

export async function launch(
  fields: DebugProtocol.LaunchRequestArguments,
  client: Client,
  signal: AbortSignal,
): Promise<Launch> {
  let isInProgress = false;
  const listener: SessionListener = {
    inform: (text) => client.send('output', { category: 'console', output: `${text}\n` }),
    warn: (text) => client.send('output', { category: 'console', output: `${text}\n` }),
    log: (text, place) =>
      client.send('output', { category: 'stdout', output: `${text}\n`, ...client.coordinates.place(place) }),
    progress(fraction) {
      if (!client.showsProgress) return;
      const body = { progressId: PROGRESS_ID, percentage: Math.round(fraction * 100) };
      if (isInProgress) client.send('progressUpdate', body);
      else client.send('progressStart', { ...body, title: 'Looking for an invocation that hits a breakpoint' });
      isInProgress = true;
    },
  };
  const config = parseLaunchConfig(fields ?? {}, listener.warn);
  const openInEditor =
    EDITOR_HOST_FIELD in fields ? (url: string): void => client.send(OPEN_HOST_EVENT, { url }) : undefined;
  const target = await openTarget(config, listener.warn, { openInEditor, signal });
  const session = await Session.open(target, config, listener);
  void target.draw.host.failure.then(client.fail);
  const endProgress = (): void => void (isInProgress && client.send('progressEnd', { progressId: PROGRESS_ID }));
  return { session, start: () => session.start(config.stopOnEntry).finally(endProgress) };
}
