import { GlslError, type FaultListener } from '../errors.js';
import type { Token } from '../lexer.js';

function marginOf({ span: { file }, line }: Token): number {
  return /^[ \t]*/.exec(file.text.slice(file.lineStarts[line - 1], file.lineStarts[line]))![0].length;
}

/** Where there are too many `}`, the indentation tells which header has lost its `{`. */
export function withMissingOpeners(tokens: readonly Token[], listener: FaultListener): readonly Token[] {
  let surplus = tokens.reduce((sum, { text }) => sum + Number(text === '}') - Number(text === '{'), 0);
  if (surplus <= 0) return tokens;
  const repaired: Token[] = [];
  const openers: number[] = [];
  for (const token of tokens) {
    if (token.text === '{') openers.push(repaired.length);
    if (token.text === '}') {
      const opener = openers.at(-1) ?? -1;
      const isStray =
        surplus > 0 &&
        repaired.at(-1)?.line !== token.line &&
        (opener < 0 || marginOf(repaired[opener]) < marginOf(token));
      const header = isStray ? headerBefore(token, repaired, opener) : -1;
      if (header < 0) openers.pop();
      else {
        const { text, span } = repaired[header];
        const end = { ...span, start: span.end };
        const fixes = [{ title: 'Add "{"', edits: [{ span: end, text: ' {' }] }];
        listener.fault(new GlslError(`"{" is missing after "${text}".`, span, { kind: 'unclosed', fixes }));
        repaired.splice(header + 1, 0, { ...token, text: '{', span: end, line: repaired[header].line });
        surplus--;
      }
    }
    repaired.push(token);
  }
  return repaired;
}

/** The end of the nearest line above with no more margin than the brace, if it could take a `{`. */
function headerBefore(closer: Token, before: readonly Token[], opener: number): number {
  const margin = marginOf(closer);
  for (let index = before.length - 1; index > opener; index--) {
    const token = before[index];
    if (token.line === before[index + 1]?.line || marginOf(token) > margin) continue;
    return /^(\)|else|do)$/.test(token.text) && token.span.file === closer.span.file ? index : -1;
  }
  return -1;
}
