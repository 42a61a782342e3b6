/**
 * A shader that names its own transform feedback overrules the varyings that a replay asks for.
 *
 *   layout(location = 1, xfb_offset = 0) out float x;   →   layout(location = 1) out float x;
 *   layout(xfb_buffer = 1) out;                          →
 *
 * @param text Preprocessed.
 */
export function withoutFeedbackLayout(text: string): string {
  if (!NAMES_FEEDBACK.test(text)) return text;
  let [result, done] = ['', 0];
  for (const { index, 0: opening } of text.matchAll(/\blayout\s*\(/g)) {
    const { items, end } = itemsFrom(text, index + opening.length);
    const kept = items.filter((item) => !/^\s*xfb_/i.test(item));
    result += text.slice(done, index) + (kept.length > 0 ? `${opening}${kept.join()})` : '');
    done = end;
  }
  return (result + text.slice(done)).replace(/(?<=(?:^#.*\n|[;}])\s*)out\s*;/gm, '');
}

export const NAMES_FEEDBACK = /\bxfb_/i;

/** Those of the list in parentheses that begins here, and the place after it. */
function itemsFrom(text: string, start: number): { items: string[]; end: number } {
  const items = [''];
  let end = start;
  for (let depth = 1; end < text.length;) {
    const character = text[end++];
    depth += character === '(' ? 1 : character === ')' ? -1 : 0;
    if (depth === 0) break;
    if (depth === 1 && character === ',') items.push('');
    else items[items.length - 1] += character;
  }
  return { items, end };
}
