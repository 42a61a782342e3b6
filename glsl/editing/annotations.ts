/** What an editor draws on and between the text. */
import type { Occurrence } from '../analysis/findings.js';
import type { Revision } from '../analysis/revision.js';
import { keywordKind } from '../builtins/keywords.js';
import { lookUp } from '../checker/scope.js';
import { HOLE } from '../lexer.js';
import { textOf, type Span } from '../source.js';
import type { Variable } from '../tree.js';
import { containsSampler } from '../types.js';
import { allStatements } from '../walk.js';
import type { Cursor } from './cursor.js';
import { declarationsOf, isLocal, isVariable, kindOf, parameterNames, type NameKind } from './describe.js';
import { ES_100 } from '../versions.js';

export interface ClassifiedName {
  readonly span: Span;
  readonly kind: NameKind;
  readonly isDeclaration: boolean;
  readonly isReadOnly: boolean;
  readonly isBuiltin: boolean;
}

/** In order, and each place once. */
function occurrencesIn(revision: Revision, path: string): Occurrence[] {
  const byStart = new Map<number, Occurrence>();
  for (const { occurrences } of revision.allFindings) {
    for (const one of occurrences.values()) {
      if (one.span.file.path !== path || revision.isStale(one.token.span) || textOf(one.span) !== one.token.text)
        continue;
      const span = revision.current(one.span);
      if (!byStart.has(span.start)) byStart.set(span.start, { ...one, span });
    }
  }
  return [...byStart.values()].sort((a, b) => a.span.start - b.span.start);
}

export function namesIn(revision: Revision, path: string): ClassifiedName[] {
  const { outline } = revision.analysis;
  return occurrencesIn(revision, path)
    .filter(({ token }) => token.text !== HOLE && keywordKind(token.text, ES_100) !== 'qualifier')
    .map(({ span, named, isDeclaration }) => ({
      span,
      kind: kindOf(named),
      isDeclaration,
      isReadOnly:
        isVariable(named) && (Boolean(named.isConst) || named.storage === 'uniform' || named.storage === 'input'),
      isBuiltin:
        !isLocal(named) &&
        kindOf(named) !== 'field' &&
        declarationsOf(named, [outline]).every((one) => one.span.file.generated),
    }));
}

/** For a file that is included more than once, only what is off each time. */
export function inactiveIn(revision: Revision, path: string): Span[] {
  const { files, skipped } = revision.analysis.source;
  // The second reading of a guarded file is all off, and says nothing of the first.
  const first = files.find((file) => file.path === path);
  const own = skipped.filter(({ file }) => file.path === path);
  const isOffIn =
    (span: Span) =>
    (file: unknown): boolean =>
      own.some((other) => other.file === file && other.start <= span.start && span.end <= other.end);
  return own
    .filter((span) => span.file === first && files.filter((file) => file.path === path).every(isOffIn(span)))
    .map((span) => revision.current(span))
    .sort((a, b) => a.start - b.start);
}

/** A parameter's name before each argument, unless the argument or the function's name already says it. */
export function argumentNamesIn(revision: Revision, path: string): { span: Span; name: string }[] {
  const calls = revision.allFindings.flatMap(({ expressions }) =>
    expressions.filter((node) => node.kind === 'call' || node.kind === 'builtin'),
  );
  const hints = calls.flatMap(({ kind, callee, args, span }) => {
    if (span?.file.path !== path || !textOf(span).startsWith(callee.name) || (kind === 'builtin' && args.length < 2))
      return [];
    return parameterNames(callee, revision).flatMap((name, index) => {
      const at = args[index].span;
      const isTelling =
        name.length > (kind === 'builtin' ? 1 : 0) &&
        at &&
        at.start > span.start &&
        at.start !== args[index - 1]?.span?.start;
      return isTelling && !textOf(at).toLowerCase().endsWith(name.toLowerCase())
        ? [{ span: revision.current(at), name }]
        : [];
    });
  });
  return [...new Map(hints.map((hint) => [hint.span.start, hint])).values()];
}

export function loopsIn(revision: Revision, path: string): Span[] {
  return revision.analysis.shader.functions
    .flatMap((symbol) => allStatements(revision.body(symbol).definition.body))
    .flatMap(({ kind, origin }) =>
      kind === 'loop' && origin?.span.file.path === path ? revision.current(origin.span) : [],
    );
}

/**
 * The variables to show beside the code at a stop, each at its last mention before it: beside an earlier one, its
 * present value would seem to be that line's. A name that means something else at the stop is left out.
 */
export function mentionsBefore(stop: Cursor, lineEnd: number): { span: Span; variable: Variable }[] {
  const { revision, scope, file } = stop;
  if (!stop.function) return [];
  const { findings, definition } = revision.body(stop.function);
  const parameters = definition.parameters.flatMap((one) => declarationsOf(one, stop.findings));
  const last = new Map<Variable, Span>();
  for (const { named, token } of [...parameters, ...findings.occurrences.values()]) {
    const span = revision.current(token.span);
    if (!isVariable(named) || token.definedAt || span.file.path !== file.path || span.end > lineEnd) continue;
    const isVisible = lookUp(scope, named.name)[0] === named && !containsSampler(named.type);
    if (isVisible && span.start > (last.get(named)?.start ?? -1)) last.set(named, span);
  }
  return [...last].map(([variable, span]) => ({ variable, span }));
}
