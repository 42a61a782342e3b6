import type { Occurrence } from '../analysis/findings.js';
import { attempt } from '../errors.js';
import { tokensIn, type Token } from '../lexer.js';
import { textOf, type Span } from '../source.js';
import type { Expression } from '../tree.js';
import { typeName } from '../types.js';
import type { Cursor } from './cursor.js';
import { declarationText, documentationOf, spell } from './describe.js';

export interface Hover {
  readonly span: Span;
  readonly code: string;
  readonly documentation?: string;
  /** What a macro gives at this use, with its type if that is an expression. */
  readonly expansion?: string;
}

const LONGEST_CODE = 60;
const LONGEST_EXPANSION = 2000;

export function hoverAt(cursor: Cursor): Hover | undefined {
  const { revision, offset, file } = cursor;
  const { occurrence } = cursor;
  // Just after a name is the next thing's place, if there is one.
  const isOnNext =
    occurrence &&
    revision.current(occurrence.span).end === offset &&
    /[-+*/%<>=!&|^?.[]/.test(file.text.charAt(offset));
  if (!occurrence || isOnNext) return expressionHover(cursor);
  const { named, span } = occurrence;
  return {
    span: revision.current(span),
    code: declarationText(named, revision),
    documentation: documentationOf(named, cursor.findings),
    expansion: expansionOf(occurrence, cursor),
  };
}

function expressionHover(cursor: Cursor): Hover | undefined {
  const { revision, offset, file } = cursor;
  if (/\s/.test(file.text.charAt(offset))) return undefined;
  const size = ({ span }: Expression): number => span!.end - span!.start;
  const innermost = cursor.findings
    .flatMap(({ expressions }) => expressions)
    .filter(({ span }) => span && cursor.isIn(span) && revision.current(span).end > offset)
    .reduce<Expression | undefined>((best, node) => (best && size(best) < size(node) ? best : node), undefined);
  if (!innermost) return undefined;
  const text = textOf(innermost.span!).replace(/\s+/g, ' ');
  const shown = text.length > LONGEST_CODE ? `${text.slice(0, LONGEST_CODE)}…` : text;
  return { span: revision.current(innermost.span!), code: `${typeName(innermost.type)} // ${shown}` };
}

function expansionOf({ whole, token }: Occurrence, cursor: Cursor): string | undefined {
  if (!whole || token.definedAt) return undefined;
  const written = tokensIn(whole);
  const { macros } = cursor.revision.analysis.source;
  const tokens = attempt({ fault: () => undefined }, () => macros.expandAt(written, cursor.position, token.line));
  if (!tokens || spell(tokens) === spell(written)) return undefined;
  const type = cursor.typeOf(written);
  const text = spell(tokens.map((one, index) => ({ ...one, followsSpace: isSpaced(one, tokens[index - 1]) })));
  return (
    (text.length > LONGEST_EXPANSION ? `${text.slice(0, LONGEST_EXPANSION)}…` : text) +
    (type ? ` // ${typeName(type)}` : '')
  );
}

/** An argument brings the spacing of the call, which is not that of its place in the body. */
function isSpaced({ kind, text, followsSpace }: Token, before: Token | undefined): boolean {
  if (!before || /^[([]$/.test(before.text) || /^[)\],;]$/.test(text)) return false;
  const wouldJoin =
    kind === 'punctuation' ? /^[-+]$/.test(text) && text === before.text : before.kind !== 'punctuation';
  return followsSpace || wouldJoin || before.text === ',' || (before.followsSpace && /^[*/%<>=?:]/.test(before.text));
}
