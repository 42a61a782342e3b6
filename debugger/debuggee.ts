import { basename } from 'node:path';
import type { CallSite } from '../glsl-instrument/sites.js';
import type { ApplicationSession } from './application/application-session.js';
import type { BreakpointRequest } from './breakpoints/breakpoint.js';
import type { Placement } from './breakpoints/breakpoint-set.js';
import { DebugError } from './errors.js';
import type { Session } from './session.js';
import type { Halt, Stop } from './stop.js';

export type Way = 'continue' | 'over' | 'into' | 'out';

/** What a debug run is about: a shader file or an application. A move that gives undefined has ended it. */
export interface Debuggee {
  /** Undefined while an application runs, or is stopped outside its shaders. */
  readonly session: Session | undefined;
  readonly application?: ApplicationSession;
  /** A few words on where it is. */
  readonly title: string;
  /** The files whose saving it takes up. */
  readonly paths: string[];
  setBreakpoints(group: string, requests: readonly BreakpointRequest[]): Promise<Placement[]>;
  start(): Promise<Halt | undefined>;
  go(way: Way, target?: CallSite): Promise<Halt | undefined>;
  pause(): void;
  reload(): Promise<Halt | undefined>;
  /** @param keepsRunning Lets an application go on without the debugger. */
  close(keepsRunning: boolean): Promise<void>;
}

export function sessionOf({ session, application }: Debuggee): Session {
  if (session) return session;
  throw new DebugError(
    application?.isRunning
      ? 'The application is running. Pause it first.'
      : 'This works only inside a shader. Step into a draw.',
  );
}

export function applicationOf({ application }: Debuggee): ApplicationSession {
  if (application) return application;
  throw new DebugError('This works only in an application, and "program" is a shader file.');
}

export function moveSession(session: Session, way: Way, target?: CallSite): Promise<Stop | undefined> {
  if (way === 'into') return session.stepInto(target);
  return way === 'continue' ? session.continue() : way === 'over' ? session.stepOver() : session.stepOut();
}

export function shaderFileDebuggee(session: Session): Debuggee {
  return {
    session,
    get title() {
      return basename(session.stage.marked.shader.source.files[0].path);
    },
    get paths() {
      return session.target.paths;
    },
    setBreakpoints: (group, requests) => session.breakpoints.replace(group, requests),
    start: () => session.start(session.target.config.stopOnEntry),
    go: (way, target) => moveSession(session, way, target),
    pause: () => session.pause(),
    reload: () => session.reload(),
    close: () => session.stage.draw.host.close(),
  };
}
