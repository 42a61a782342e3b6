import { isAbsolute, relative } from 'node:path';
import { GlslError } from '../glsl/errors.js';
import { startOf, type Span } from '../glsl/source.js';

export interface Place {
  readonly path: string;
  readonly line: number;
  readonly column?: number;
}

/** A fault that the user can mend. Its message names the cause and the way out. */
export class DebugError extends Error {
  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

export const DRIVER_CRASHED =
  'The driver refused the shader and gave no reason, which means that it has crashed. Try another "browser" or "host".';

/** The host can no longer answer, so the run is over. */
export class HostError extends DebugError {}

export function placeOf(span: Span): Place | undefined {
  return span.file.generated ? undefined : { path: span.file.path, ...startOf(span) };
}

/** Short where the file is under the current folder, and whole elsewhere. */
export function displayPath(path: string): string {
  const short = relative(process.cwd(), path);
  return short.startsWith('..') || isAbsolute(short) || short === '' ? path : short;
}

export function placeText({ path, line, column }: Place): string {
  return [displayPath(path), line, column].filter((part) => part !== undefined).join(':');
}

export function errorAt(place: Place | undefined, message: string): DebugError {
  return new DebugError(place ? `${placeText(place)}: ${message}` : message, place);
}

/** Whatever was thrown, as something to tell the user. */
export function toDebugError(error: unknown): DebugError {
  if (error instanceof DebugError) return error;
  if (error instanceof DOMException && error.name === 'AbortError') return new DebugError('This was cancelled.');
  if (error instanceof GlslError) return errorAt(placeOf(error.span), error.message);
  const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return new DebugError(`Shadertap failed, which is a bug in it: ${detail}`);
}
