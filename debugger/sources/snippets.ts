/** Finds the GLSL in a user's file: all of a shader file, and the strings and shader elements of a script or a page. */
import { extname } from 'node:path';
import jsTokens from 'js-tokens';
import { GlslError } from '../../glsl/errors.js';
import { HOLE, lex } from '../../glsl/lexer.js';
import { sourceFile, type SourceFile } from '../../glsl/source.js';
import { GLSL_MARK } from './mark.js';
import { unitsOf, type Unit } from './units.js';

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
const ENDS_IN_MARK = new RegExp(`(?:${GLSL_MARK.source})$`, 'i');
/** Marks what a hole covers beyond its first character. */
const FILLER = '\f';

export function holdsScripts(path: string): boolean {
  const extension = extname(path).toLowerCase();
  return SCRIPT.test(extension) || PAGE.test(extension);
}

export function snippetsIn(path: string, text: string): Snippet[] {
  const whole = sourceFile(path, text);
  if (!holdsScripts(path)) return toSnippet(whole, { start: 0, text, form: 'file' });
  if (!LOOKS_LIKE_GLSL.test(text)) return [];
  return stringsIn(path, text)
    .filter((one) => LOOKS_LIKE_GLSL.test(one.text))
    .flatMap((one) => toSnippet(whole, one));
}

/** The templates that are marked as GLSL, by a comment or a tag, and a page's shader elements. */
export function markedExcerpts(whole: SourceFile): SourceFile[] {
  const { path, text } = whole;
  const isMarked = ({ start }: Found): boolean => ENDS_IN_MARK.test(text.slice(Math.max(0, start - 200), start));
  const found = GLSL_MARK.test(text) ? stringsIn(path, text).filter(isMarked) : [];
  return found.sort((a, b) => a.start - b.start).map((one) => excerptOf(whole, one));
}

function stringsIn(path: string, text: string): Found[] {
  return PAGE.test(extname(path).toLowerCase()) ? inPage(text) : inScript(text, 0);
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

function excerptOf(whole: SourceFile, { start, text }: Found): SourceFile {
  return { ...whole, excerpt: { start, end: start + text.length, code: text } };
}

function toSnippet(whole: SourceFile, found: Found): Snippet[] {
  const { form } = found;
  const file = form === 'file' ? whole : excerptOf(whole, found);
  try {
    return [{ file, form, units: unitsOf(lex(file)) }];
  } catch (error) {
    if (error instanceof GlslError) return [];
    throw error;
  }
}
