import type { Version } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import { joinSpans } from '../source.js';

const VERSIONS = new Map<string, Version>([
  ['100', 100],
  ['300 es', 300],
]);

/** The version that a file's first logical line declares, if it declares one. */
export function declaredVersion(firstLine: readonly Token[] | undefined): Version | undefined {
  if (firstLine?.[0].text !== '#' || firstLine[1]?.text !== 'version') return undefined;
  const name = firstLine
    .slice(2)
    .map((token) => token.text)
    .join(' ');
  const version = VERSIONS.get(name);
  if (version !== undefined) return version;
  throw new GlslError(
    `WebGL cannot run "#version ${name}". Use "#version 300 es" or "#version 100".`,
    joinSpans(firstLine[0].span, firstLine.at(-1)!.span),
  );
}
