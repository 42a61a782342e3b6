import type { PlainText } from '../../glsl/plain-text.js';
import type { SourceFile } from '../../glsl/source.js';
import { DebugError, DRIVER_CRASHED, placeOf, placeText, type Place } from '../errors.js';

const MOST_LINES = 20;
/** As ANGLE and AMD write them, then Mesa and NVIDIA. */
const LOG_LINES = [
  /^(?<severity>ERROR|WARNING): (?:-?\d+:(?<number>-?\d+|\?) ?: )?(?<text>.*)/,
  /^\d+[:(](?<number>\d+)(?:\(\d+)?\) ?: (?:preprocessor )?(?<severity>error|warning)(?: C\d+)?: (?<text>.*)/,
];

export interface CompiledText extends PlainText {
  readonly root: SourceFile;
  readonly isVersionAssumed: boolean;
}

function logLines(log: string): string[] {
  const lines = log
    .replaceAll('\0', '')
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);
  return lines.length > 0 ? lines.slice(0, MOST_LINES) : [DRIVER_CRASHED];
}

function withPlaces(lines: readonly { place: Place; text: string }[]): DebugError {
  return new DebugError(lines.map(({ place, text }) => `${placeText(place)}: ${text}`).join('\n'), lines[0].place);
}

/** The driver's words, with its line numbers turned into the user's files and lines. */
export function driverMessages(
  log: string,
  { lineOrigins, root }: Omit<CompiledText, 'isVersionAssumed'>,
): { place: Place; text: string; isError: boolean }[] {
  return logLines(log).map((line) => {
    const {
      severity = 'error',
      number,
      text = line,
    } = LOG_LINES.map((pattern) => pattern.exec(line)?.groups).find(Boolean) ?? {};
    const origin = lineOrigins[Math.min(Number(number), lineOrigins.length) - 1];
    const { path, line: userLine } = (origin && placeOf(origin)) ?? { path: root.path, line: 1 };
    return {
      place: { path, line: userLine },
      text: `${severity.toLowerCase()}: ${text}`,
      isError: severity.toLowerCase() !== 'warning',
    };
  });
}

export function compileError(log: string, compiled: CompiledText): DebugError {
  const lines = driverMessages(log, compiled);
  const { message, place } = withPlaces([
    ...lines.filter(({ isError }) => isError),
    ...lines.filter(({ isError }) => !isError),
  ]);
  const needsLaterVersion = compiled.isVersionAssumed && /loop|index expression|3\.00/i.test(log);
  const hint = /loop|index expression/i.test(log)
    ? 'With no #version this is GLSL ES 1.00, which allows few loops and indices. "#version 300 es" lifts those limits.'
    : 'With no #version this is GLSL ES 1.00. Begin it with "#version 300 es", or set "defaultVersion" to 300.';
  return new DebugError(needsLaterVersion && !/infinite loop/i.test(log) ? `${message}\n${hint}` : message, place);
}

/** A link log has no line numbers, so each line goes to the declaration that it names. */
export function linkError(
  log: string,
  declarations: readonly { name: string; place: Place }[],
  root: SourceFile,
): DebugError {
  return withPlaces(
    logLines(log).map((line) => {
      const quoted = [...line.matchAll(/['"`](\w+)/g)].map(([, name]) => name);
      const named = [...quoted, ...line.split(/\W+/)]
        .map((word) => declarations.find(({ name }) => name === word))
        .find(Boolean);
      return {
        place: { path: named?.place.path ?? root.path, line: named?.place.line ?? 1 },
        text: `link error: ${line}`,
      };
    }),
  );
}
