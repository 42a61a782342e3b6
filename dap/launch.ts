import { ApplicationSession } from '../debugger/application/application-session.js';
import type { Placement } from '../debugger/breakpoints/breakpoint-set.js';
import { shaderFileDebuggee } from '../debugger/debuggee.js';
import { parseAttachConfig, parseLaunchConfig, type LaunchConfig } from '../debugger/launch-config.js';
import { programKind } from '../debugger/program-kind.js';
import { Session, type SessionListener } from '../debugger/session.js';
import { Target } from '../debugger/target.js';
import { Conductor, type Audience } from './conductor.js';
import type { Coordinates } from './coordinates.js';
import { EDITOR_HOST_FIELD, OPEN_HOST_EVENT } from './editor-protocol.js';

export interface Client extends Omit<Audience, 'endProgress' | 'progress'> {
  readonly coordinates: Coordinates;
  readonly showsProgress: boolean;
  rebound(results: readonly Placement[]): void;
}

const PROGRESS_ID = 'shadertap';

export async function launch(
  request: 'launch' | 'attach',
  fields: object,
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
  const audience = { ...client, endProgress, progress: listener.progress };
  const config = (request === 'attach' ? parseAttachConfig : parseLaunchConfig)(fields, say);
  if (programKind(config) !== 'shader')
    return launchApplication({ ...config, headless: config.headless ?? false }, listener, audience);

  const openInEditor =
    EDITOR_HOST_FIELD in fields ? (url: string): void => client.send(OPEN_HOST_EVENT, { url }) : undefined;
  const target = await Target.open(config, say, { openInEditor, signal, progress: listener.progress }).finally(
    endProgress,
  );
  const session = await Session.open(target, listener);
  void target.draw.host.failure.then(client.end);
  return new Conductor(shaderFileDebuggee(session), audience);
}

async function launchApplication(
  config: LaunchConfig,
  listener: SessionListener,
  client: Client & Audience,
): Promise<Conductor> {
  // None of these is called before the conductor has started the run.
  const application = await ApplicationSession.open(config, {
    ...listener,
    // A search of each draw would begin a progress report, and none would end it while the application runs.
    progress: (fraction, title) => !application.isRunning && listener.progress!(fraction, title),
    output: (output, category) => client.send('output', { category, output }),
    newSource: ({ file }) =>
      client.send('loadedSource', { reason: 'new', source: client.coordinates.source(file.path) }),
    edited: (error) => conductor.noteReload(error),
    running: () => conductor.noteRunning(),
    interrupted: () => void conductor.perform((debuggee) => debuggee.go('continue')).catch(() => undefined),
  });
  const conductor: Conductor = new Conductor(application, client);
  return conductor;
}
