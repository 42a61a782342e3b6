/** Finds the GLSL in a user's file: all of a shader file, and the strings and shader elements of a script or a page. */
import { extname } from 'node:path';
import jsTokens from 'js-tokens';
import { GlslError } from '../../glsl/errors.js';
import { lex, type Token } from '../../glsl/lexer.js';
import { sourceFile, type SourceFile } from '../../glsl/source.js';
import { HOLE, unitsOf, type Unit } from './units.js';

export interface Snippet {
  /** Its `excerpt` says where in the file it is. */
  readonly file: SourceFile;
  /** A quoted string has all its code on one line, so it is no place to stop. */
  readonly form: 'file' | 'template' | 'quoted';
  readonly units: readonly Unit[];
}

interface Found {
  readonly start: number;
  /** As long as the text in the file, so that offsets carry over. */
  readonly text: string;
  readonly form: Snippet['form'];
}

const SCRIPT = /^\.([cm]?[jt]s|[jt]sx)$/;
const PAGE = /^\.(html?|vue|svelte|astro)$/;
const LOOKS_LIKE_GLSL = /\b(gl_\w+|[iub]?vec[234]|mat[234]|float|uniform|void\s+main)\b[^]*;/;
/** Marks what a hole covers beyond its first character. The lexer takes it for a space. */
const FILLER = '\f';

export function holdsScripts(path: string): boolean {
  const extension = extname(path).toLowerCase();
  return SCRIPT.test(extension) || PAGE.test(extension);
}

export function snippetsIn(path: string, text: string): Snippet[] {
  const whole = sourceFile(path, text);
  if (!holdsScripts(path)) return toSnippet(whole, { start: 0, text, form: 'file' });
  if (!LOOKS_LIKE_GLSL.test(text)) return [];
  const found = PAGE.test(extname(path).toLowerCase()) ? inPage(text) : inScript(text, 0);
  return found.filter((one) => LOOKS_LIKE_GLSL.test(one.text)).flatMap((one) => toSnippet(whole, one));
}

function inPage(text: string): Found[] {
  return [...text.matchAll(/(<script\b[^>]*>)([^]*?)<\/script/gi)].flatMap(({ index, 1: tag, 2: body }): Found[] => {
    const type = /\btype\s*=\s*["']?([^"'\s>]+)/i.exec(tag)?.[1] ?? 'module';
    const start = index + tag.length;
    return /^(module|\w+\/(javascript|typescript|babel))$/i.test(type)
      ? inScript(body, start)
      : [{ start, text: body, form: 'template' }];
  });
}

function inScript(script: string, offset: number): Found[] {
  const found: Found[] = [];
  const open: { start: number; text: string }[] = [];
  let start = offset;
  for (const { type, value } of jsTokens(script)) {
    if (type === 'StringLiteral' || type === 'NoSubstitutionTemplate')
      found.push({
        start: start + 1,
        text: unescaped(value.slice(1, -1)),
        form: type === 'StringLiteral' ? 'quoted' : 'template',
      });
    if (type === 'TemplateHead') open.push({ start: start + 1, text: '' });
    const template = open.at(-1);
    if (template && type.startsWith('Template')) {
      const isLast = type === 'TemplateTail';
      template.text =
        template.text.padEnd(start + 1 - template.start, FILLER) + unescaped(value.slice(1, isLast ? -1 : -2));
      if (isLast) found.push({ ...open.pop()!, form: 'template' });
      else template.text += HOLE;
    }
    start += value.length;
  }
  return found;
}

function unescaped(text: string): string {
  return text.replace(
    /\\([^])/g,
    (escape, letter: string) => ({ n: ' \n', r: '  ', t: '  ', '\\': ' \\', '"': ' "', "'": " '" })[letter] ?? escape,
  );
}

/** A hole takes in a name or a number that touches it, as in `${count}.0`: the driver gets one token for both. */
function withWholeHoles(line: readonly Token[], text: string): Token[] {
  const tokens: Token[] = [];
  for (const token of line) {
    let { end } = token.span;
    while (token.text === HOLE && text[end] === FILLER) end++;
    const last = tokens.at(-1);
    const pair = last?.span.end === token.span.start ? [last, token] : [];
    const isJoined = pair.some((one) => one.text === HOLE) && pair.every(({ kind }) => kind !== 'punctuation');
    const first = isJoined ? { ...tokens.pop()!, text: HOLE } : token;
    tokens.push({ ...first, span: { ...first.span, end } });
  }
  return tokens;
}

function toSnippet(whole: SourceFile, { start, text, form }: Found): Snippet[] {
  const file = form === 'file' ? whole : { ...whole, excerpt: { start, end: start + text.length } };
  try {
    const lines = lex(sourceFile(whole.path, text)).map((line) =>
      withWholeHoles(line, text).map((token) => ({
        ...token,
        span: { file, start: start + token.span.start, end: start + token.span.end },
      })),
    );
    return [{ file, form, units: unitsOf(lines) }];
  } catch (error) {
    if (error instanceof GlslError) return [];
    throw error;
  }
}
