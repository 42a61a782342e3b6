import { versionDirective } from './versions.js';
import type { Preprocessed } from './preprocessor/preprocess.js';
import { startOf, type Span } from './source.js';

/** The user's shader as the driver gets it: preprocessed, and otherwise untouched. */
export interface PlainText {
  readonly text: string;
  /** Where each line of `text` came from, so that the driver's messages can be sent back there. */
  readonly lineOrigins: readonly (Span | undefined)[];
}

export function plainText({ version, directives, tokens }: Preprocessed): PlainText {
  const lines = [versionDirective(version), ...directives.map(({ text }) => text)];
  const lineOrigins = [undefined, ...directives.map(({ span }) => span)];
  let previous: { span: Span; line: number } | undefined;
  for (const { span, text } of tokens) {
    const { line } = startOf(span);
    if (previous?.span.file === span.file && previous.line === line) {
      lines[lines.length - 1] += ` ${text}`;
    } else {
      lines.push(text);
      lineOrigins.push(span);
    }
    previous = { span, line };
  }
  return { text: `${lines.join('\n')}\n`, lineOrigins };
}
