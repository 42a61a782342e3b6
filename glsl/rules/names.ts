import { keywordKind } from '../builtins/keywords.js';
import type { Meaning } from '../checker/observer.js';
import type { Scope } from '../checker/scope.js';
import { type Dialect } from '../dialect.js';
import { ES_100, ES_300, versionName } from '../versions.js';
import { GlslError, type FaultListener } from '../errors.js';
import { HOLE, type Token } from '../lexer.js';
import { keywordType } from '../builtins/type-table.js';

export function* spellingFaults({ text, span }: Token, { version }: Dialect): Generator<GlslError> {
  if (keywordKind(text, version) || keywordType(text, version))
    yield new GlslError(`${text} is a keyword, so it cannot be a name.`, span);
  if (/^(gl|_?webgl)_/.test(text))
    yield new GlslError(`names that begin with ${/^_?[a-z]+_/.exec(text)![0]} are reserved.`, span);
}

/** @param scope From just before the declaration. */
export function* nameFaults(name: Token, meaning: Meaning, scope: Scope): Generator<GlslError> {
  const { text, span } = name;
  if (span.file.generated || text === HOLE) return;
  yield* spellingFaults(name, scope.globals.dialect);
  const isFunction = (symbol: object): boolean => 'kind' in symbol && symbol.kind === 'function';
  let isTaken =
    !scope.block && scope.globals.find(text, Infinity).some((other) => !isFunction(other) || !isFunction(meaning));
  for (let link = scope.locals; link && link !== scope.block?.outerLocals; link = link.outer)
    isTaken ||= link.symbol.name === text;
  if (isTaken) yield new GlslError(`${text} is already declared in this scope.`, span);
}

/** Reports each reserved word. Those that GLSL ES 3.00 has renamed are read as what they became. */
export function withoutReservedWords(
  tokens: readonly Token[],
  { version, stage }: Dialect,
  listener: FaultListener,
): Token[] {
  return tokens.map((token) => {
    const { text, span } = token;
    if (token.kind !== 'word' || keywordKind(text, version) !== 'reserved' || keywordType(text, version)) return token;
    const successor =
      text === 'attribute' ? 'in' : text === 'varying' ? (stage === 'vertex' ? 'out' : 'in') : undefined;
    const isLater = keywordType(text, ES_300) !== undefined || keywordKind(text, ES_300) !== 'reserved';
    const advice = successor
      ? ` Write "${successor}".`
      : isLater && version === ES_100
        ? ' It needs "#version 300 es".'
        : '';
    const fixes = successor ? [{ title: `Change to "${successor}"`, edits: [{ span, text: successor }] }] : [];
    listener.fault(
      new GlslError(`${text} is a reserved word in ${versionName(version)}.${advice}`, span, { kind: 'syntax', fixes }),
    );
    return successor ? { ...token, text: successor } : token;
  });
}
