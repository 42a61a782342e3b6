import { isUnread } from '../builtins/unread.js';
import { GlslError } from '../errors.js';
import { HOLE } from '../lexer.js';
import { callFaults, outputFaults, varyingFaults } from '../rules/whole-shader.js';
import { positionAt, type Span } from '../source.js';
import type { Analysis } from './analysis.js';
import type { Findings, Named } from './findings.js';
import type { Revision } from './revision.js';
import { unusedNames } from './unused.js';

export interface FaultOptions {
  /** Set for a piece of a shader, whose stage and surroundings are not known. */
  readonly isPiece: boolean;
  /** Set for text that a script puts into the middle of other text. */
  readonly isSpliced?: boolean;
  /** Names that something outside the text may supply. */
  mayBeSupplied?(name: string): boolean;
  readonly companion?: { readonly analysis: Analysis; readonly name: string };
}

/** Every fault that is worth telling: none that only follows from another, or from text that is missing. */
export function faultsOf(revision: Revision, options: FaultOptions): GlslError[] {
  const { analysis } = revision;
  const { shader, outline } = analysis;
  const { companion, isPiece } = options;
  const bodies = new Map(shader.functions.map((symbol) => [symbol, revision.body(symbol)]));
  const isOpen = isPiece || lacksText(analysis);
  const isUsed = (named: Named): boolean => [...bodies.values()].some(({ uses }) => uses.has(named));
  const isDoubtful = ({ span, details: { kind, name = '' } }: GlslError, { doubts }: Findings): boolean => {
    if (kind === 'unread' || isUnread(name, analysis.source)) return true;
    // The declaration that failed over a name is no excuse for that very name.
    const isExcused = [doubts, outline.doubts].some((all) => all.get(name)?.some((doubted) => doubted !== span));
    if (name === HOLE || isExcused) return kind !== 'precision';
    if (kind === 'undeclared') return isOpen || (options.mayBeSupplied?.(name) ?? false);
    if (kind === 'unclosed' || kind === 'absent') return outline.hasGaps || Boolean(options.isSpliced);
    return (kind === 'precision' && isOpen) || (isPiece && kind === 'stage');
  };
  // A generated main calls the user's entry point, which may take other parameters than it should.
  const atEntry = (fault: GlslError): GlslError => {
    const symbol = fault.span.file.generated && shader.functions.find(({ name }) => name === fault.details.name);
    const wanted = /does not take (\(.*?\))/.exec(fault.message)?.[1];
    return symbol && wanted
      ? new GlslError(`${symbol.name} must take ${wanted}.`, shader.outlineOf(symbol).name.span)
      : fault;
  };
  const ofWhole = [
    ...callFaults(bodies),
    ...outputFaults(shader),
    ...(companion && !isOpen && !lacksText(companion.analysis)
      ? varyingFaults(shader, companion.analysis.shader, companion.name, isUsed)
      : []),
  ];
  const faults = [
    ...[...outline.faults, ...ofWhole].filter((fault) => !isDoubtful(fault, outline)),
    ...[...bodies.values()].flatMap(({ findings }) => findings.faults.filter((fault) => !isDoubtful(fault, findings))),
  ];
  const current = (fault: GlslError): GlslError => revision.currentFault(fault);
  return [
    ...withoutEchoes(faults.map(atEntry).map(current)),
    ...unusedNames(revision, isOpen)
      .map(current)
      .sort((a, b) => a.span.start - b.span.start),
  ];
}

export function lacksText({ outline }: Analysis): boolean {
  return outline.hasGaps || outline.faults.some(({ details }) => details.kind === 'include');
}

function lineOf({ file, start }: Span): { key: string; hasHole: boolean } {
  const { line } = positionAt(file, start);
  const { start: first = 0, code } = file.excerpt ?? {};
  const text = code?.slice(Math.max(0, file.lineStarts[line - 1] - first), (file.lineStarts[line] ?? Infinity) - first);
  return { key: `${file.path}:${line}`, hasHole: text?.includes(`${HOLE}\f`) ?? false };
}

/** A line with a syntax error gets only that, and a missing precision is told once. */
function withoutEchoes(faults: readonly GlslError[]): GlslError[] {
  const placed = faults.filter(({ span }) => !span.file.generated).map((fault) => ({ fault, ...lineOf(fault.span) }));
  const broken = new Map(
    placed
      .filter(({ fault }) => fault.details.kind === 'syntax')
      .reverse()
      .map(({ key, fault }) => [key, fault]),
  );
  const told = new Set<string>();
  return placed.flatMap(({ fault, key, hasHole }) => {
    const { kind, name } = fault.details;
    const identity = kind === 'precision' ? `precision ${name}` : `${key} ${fault.span.start} ${fault.message}`;
    if ((broken.get(key) ?? fault) !== fault || (hasHole && kind !== 'undeclared') || told.has(identity)) return [];
    told.add(identity);
    return [fault];
  });
}
