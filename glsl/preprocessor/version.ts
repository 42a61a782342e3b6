import { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import { joinSpans } from '../source.js';
import { parseVersion, type Version } from '../versions.js';

/** The version that a file's first logical line declares, if it declares one. */
export function declaredVersion(firstLine: readonly Token[] | undefined): Version | undefined {
  if (firstLine?.[0].text !== '#' || firstLine[1]?.text !== 'version') return undefined;
  const name = firstLine
    .slice(2)
    .map((token) => token.text)
    .join(' ');
  const version = parseVersion(name);
  if (version !== undefined) return version;
  throw new GlslError(
    `there is no "#version ${name}". Use 100, 300 es, 310 es or 320 es, or a desktop version from 110 to 460.`,
    joinSpans(firstLine[0].span, firstLine.at(-1)!.span),
  );
}

/** The macros that the version itself defines. */
export function versionMacros({ number, profile }: Version): Record<string, string> {
  const names =
    profile === 'es'
      ? ['GL_ES', 'GL_FRAGMENT_PRECISION_HIGH']
      : [
          number >= 130 && 'GL_FRAGMENT_PRECISION_HIGH',
          number >= 150 && 'GL_core_profile',
          number >= 150 && profile === 'compatibility' && 'GL_compatibility_profile',
        ];
  return {
    ...Object.fromEntries(names.filter((name) => name !== false).map((name) => [name, '1'])),
    __VERSION__: String(number),
  };
}
