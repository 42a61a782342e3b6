import type { DebugProtocol } from '@vscode/debugprotocol';
import type { BindResult } from '../debugger/breakpoints/breakpoint-set.js';
import { parseLaunchConfig } from '../debugger/launch-config.js';
import { Session, type SessionListener } from '../debugger/session.js';
import { Target } from '../debugger/target.js';
import { Conductor, type Audience } from './conductor.js';
import type { Coordinates } from './coordinates.js';
import { EDITOR_HOST_FIELD, OPEN_HOST_EVENT } from './editor-protocol.js';

export interface Client extends Omit<Audience, 'endProgress'> {
  readonly coordinates: Coordinates;
  readonly showsProgress: boolean;
  rebound(results: readonly BindResult[]): void;
}

const PROGRESS_ID = 'shadertap';

export async function launch(
  fields: DebugProtocol.LaunchRequestArguments,
  client: Client,
  signal: AbortSignal,
): Promise<Conductor> {
  let isInProgress = false;
  const endProgress = (): void => {
    if (isInProgress) client.send('progressEnd', { progressId: PROGRESS_ID });
    isInProgress = false;
  };
  const say = (text: string): void => client.send('output', { category: 'console', output: `${text}\n` });
  const listener: SessionListener = {
    inform: say,
    warn: say,
    log: (text, place) =>
      client.send('output', { category: 'stdout', output: `${text}\n`, ...client.coordinates.place(place) }),
    rebound: client.rebound,
    progress(fraction, title) {
      if (!client.showsProgress) return;
      const body = { progressId: PROGRESS_ID, percentage: Math.round(fraction * 100) };
      client.send(isInProgress ? 'progressUpdate' : 'progressStart', isInProgress ? body : { ...body, title });
      isInProgress = true;
    },
  };
  const config = parseLaunchConfig(fields, say);
  const openInEditor =
    EDITOR_HOST_FIELD in fields ? (url: string): void => client.send(OPEN_HOST_EVENT, { url }) : undefined;
  const target = await Target.open(config, say, { openInEditor, signal, progress: listener.progress }).finally(
    endProgress,
  );
  const session = await Session.open(target, listener);
  void target.draw.host.failure.then(client.end);
  return new Conductor(session, { ...client, endProgress });
}
