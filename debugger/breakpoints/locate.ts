/** Turns a place in a file, or a function's name, into sites. */
import { suggestion } from '../../glsl/errors.js';
import type { Shader } from '../../glsl/shader.js';
import { endOf, positionAt, startOf, type SourceFile, type Span } from '../../glsl/source.js';
import type { FunctionSymbol } from '../../glsl/tree.js';
import { typeName } from '../../glsl/types.js';
import type { MarkedShader, Site } from '../../glsl-instrument/sites.js';
import { DebugError } from '../errors.js';
import { fileIdentity } from '../files/shader-reader.js';
import type { StageReplayer } from '../stage-replayer.js';
import { stageName, type Stage } from '../../glsl/dialect.js';
import { stagesIn, type DrawStage } from '../draw.js';

export interface SourcePosition {
  readonly path: string;
  readonly line: number;
  readonly column?: number;
}

/** Each inclusion of a file in a shader. */
export function inclusionsOf(shader: Shader, path: string): SourceFile[] {
  const identity = fileIdentity(path);
  return shader.source.files.filter((file) => !file.generated && fileIdentity(file.path) === identity);
}

/** The sites at which a breakpoint can stand, in the order of the text. */
export function sitesIn({ sites }: MarkedShader, file: SourceFile): Site[] {
  return sites
    .filter(({ origin, kind }) => origin.span.file === file && kind !== 'discarded')
    .sort((a, b) => a.origin.span.start - b.origin.span.start || a.id - b.id);
}

/** Whether a line is in the part of the file that the shader has. */
export function coversLine(file: SourceFile, line: number): boolean {
  const { start = 0, end = file.text.length } = file.excerpt ?? {};
  return !file.excerpt || (positionAt(file, start).line <= line && line <= positionAt(file, end).line);
}

function inclusionsAt({ shader }: MarkedShader, { path, line }: SourcePosition): SourceFile[] {
  return inclusionsOf(shader, path).filter((file) => coversLine(file, line));
}

/** Throws an error that says why, where there is no site. */
export function locatePosition({ draw, stage, marked }: StageReplayer, position: SourcePosition): Site[] {
  const isIn = ([name, { marked: one }]: [Stage, DrawStage]): boolean =>
    name !== stage && inclusionsAt(one, position).length > 0;
  const [other] = (inclusionsAt(marked, position).length === 0 && stagesIn(draw.stages).find(isIn)) || [];
  if (other)
    throw new DebugError(`This is in the ${stageName(other)} shader. Launch with "stage": "${other}" to debug it.`);
  return sitesAt(marked, position);
}

export function sitesAt(marked: MarkedShader, position: SourcePosition): Site[] {
  const inclusions = inclusionsAt(marked, position);
  if (inclusions.length === 0) throw new DebugError('The shader does not use this file.');
  const outcomes = inclusions.map((file) => locateIn(marked, file, position));
  const found = outcomes.filter((outcome) => typeof outcome !== 'string');
  if (found.length === 0) throw new DebugError(outcomes[0] as string);
  const lineOf = ([site]: Site[]): number => startOf(site.origin.span).line;
  const nearest = Math.min(...found.map(lineOf));
  return found.filter((sites) => lineOf(sites) === nearest).flat();
}

function locateIn(marked: MarkedShader, file: SourceFile, { line, column }: SourcePosition): Site[] | string {
  const { shader } = marked;
  const lineOf = ({ origin }: Site): number => startOf(origin.span).line;
  const holdsLine = (span: Span, wanted: number): boolean =>
    span.file === file && startOf(span).line <= wanted && wanted <= endOf(span).line;
  if (
    shader.source.skipped.some((span) => holdsLine(span, line) && startOf(span).line < line && line < endOf(span).line)
  ) {
    return 'This line is in an inactive #if branch.';
  }
  const sites = sitesIn(marked, file);
  const onLine = sites.filter((site) => lineOf(site) === line);
  const codeLine = shader.source.tokens
    .filter(({ span }) => span.file === file)
    .map(({ span }) => startOf(span).line)
    .find((next) => next >= line);
  if (onLine.length === 0) {
    const uncalled = shader.functions.find(
      (symbol) => holdsLine(shader.spanOf(symbol), codeLine ?? line) && !isReachable(marked, symbol),
    );
    if (uncalled) return unreachable(uncalled, marked);
  }
  const atColumn = onLine.findLast((site) => startOf(site.origin.span).column <= (column ?? 0));
  const continued = codeLine === line ? sites.findLast((site) => holdsLine(site.origin.span, line)) : undefined;
  const chosen = atColumn ?? onLine.at(0) ?? continued ?? sites.find((site) => lineOf(site) > line);
  if (!chosen) return 'There is no statement at or after this line.';

  // A macro can put several sites at one place: the first of each function stands for it. Each `return` has its own end.
  const together = sites.filter(({ origin }) => origin.span.start === chosen.origin.span.start);
  const firsts = together.filter((site) => together.find((other) => other.function === site.function) === site);
  return firsts[0].kind === 'end' ? together.filter(({ kind }) => kind === 'end') : firsts;
}

/** `name` stands for all overloads, and `name(float, vec2)` for one. */
export function locateFunction(marked: MarkedShader, text: string): Site[] {
  const wanted = text.replace(/\s/g, '').replace(/\((void)?\)$/, '');
  const own = marked.shader.functions.filter((symbol) => !marked.shader.spanOf(symbol).file.generated);
  const matches = own.filter(
    ({ name, parameterTypes }) => wanted === name || wanted === `${name}(${parameterTypes.map(typeName).join()})`,
  );
  if (matches.length === 0)
    throw new DebugError(
      `There is no function ${text}.${suggestion(
        wanted,
        own.map(({ name }) => name),
      )}`,
    );
  const sites = matches.flatMap((symbol) => marked.sites.find((site) => site.function === symbol) ?? []);
  if (sites.length === 0) throw new DebugError(unreachable(matches[0], marked));
  return sites;
}

function isReachable({ functions }: MarkedShader, symbol: FunctionSymbol): boolean {
  return functions.some((definition) => definition.symbol === symbol);
}

function unreachable({ name }: FunctionSymbol, { entry }: MarkedShader): string {
  return `${name} is unreachable: it is never called from ${entry.name}.`;
}
