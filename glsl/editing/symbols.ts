import type { Named, Occurrence } from '../analysis/findings.js';
import type { Revision } from '../analysis/revision.js';
import { HOLE } from '../lexer.js';
import { joinSpans, type Span } from '../source.js';
import { declarationsOf, declarationText, isLocal, kindOf, type NameKind } from './describe.js';

export interface OutlineSymbol {
  readonly name: string;
  readonly kind: NameKind;
  readonly detail: string;
  readonly span: Span;
  /** Takes in a function's body and a struct's fields. */
  readonly whole: Span;
  readonly children: readonly OutlineSymbol[];
}

/** What one file declares outside functions. */
export function symbolsIn(revision: Revision, path: string): OutlineSymbol[] {
  const { outline, shader } = revision.analysis;
  const defined = new Set<Named>(shader.functions);
  const isHere = ({ token }: Occurrence): boolean => token.span.file.path === path && token.text !== HOLE;
  const symbolOf = ({ named, token }: Occurrence): OutlineSymbol => {
    const fields = 'fields' in named ? named.fields.flatMap((field) => declarationsOf(field, [outline])) : [];
    const children = fields.filter(isHere).map(symbolOf);
    const span = revision.current(token.span);
    const body =
      'kind' in named && named.kind === 'function' && defined.has(named) && revision.current(shader.spanOf(named));
    const last =
      'body' in named && named.body.length > 0 ? revision.current(named.body.at(-1)!.span) : children.at(-1)?.whole;
    const isAround = body && body.file.path === path && body.start <= span.start && span.end <= body.end;
    return {
      name: named.name,
      kind: kindOf(named),
      detail: 'fields' in named ? '' : declarationText(named, revision),
      span,
      whole: isAround ? body : joinSpans(span, last ?? span),
      children,
    };
  };
  const isPrototype = ({ named, token }: Occurrence): boolean =>
    'kind' in named && named.kind === 'function' && defined.has(named) && shader.outlineOf(named).name !== token;
  const seen = new Set<number>();
  return [...outline.occurrences.values()]
    .filter(
      (one) =>
        one.isDeclaration && isHere(one) && !isLocal(one.named) && kindOf(one.named) !== 'field' && !isPrototype(one),
    )
    .map(symbolOf)
    .filter(({ span }) => !seen.has(span.start) && seen.add(span.start))
    .sort((a, b) => a.span.start - b.span.start);
}
