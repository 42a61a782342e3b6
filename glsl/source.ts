/** One inclusion of a text: a file included twice is two objects with the same path. */
export interface SourceFile {
  readonly path: string;
  readonly text: string;
  readonly lineStarts: readonly number[];
  /** Written by Shadertap, so never shown or stepped. */
  readonly generated: boolean;
  /** Set where only this part of the text is in the shader, as for a string in a script. */
  readonly excerpt?: Excerpt;
}

export interface Excerpt {
  readonly start: number;
  readonly end: number;
  /** For a string: its GLSL, at the same offsets. Each `${…}` is a `$` and then form feeds. */
  readonly code?: string;
}

/** A range of UTF-16 offsets, end excluded. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Lines and columns count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** The only way in which files reach the front end. */
export interface IncludeReader {
  /** Returns the file that `from` means by `name`, or the folders that were searched in vain. */
  include(name: string, style: 'quotes' | 'angles', from: SourceFile): SourceFile | { searched: string };
}

export function sourceFile(path: string, text: string, generated = false): SourceFile {
  const lineStarts = [0];
  for (const ending = /\r\n?|\n/g; ending.test(text);) lineStarts.push(ending.lastIndex);
  return { path, text, lineStarts, generated };
}

/** True for any two inclusions or excerpts of one text. */
export function isSameVersion(a: SourceFile, b: SourceFile | undefined): boolean {
  return a.lineStarts === b?.lineStarts;
}

export function positionAt(file: SourceFile, offset: number): Position {
  let low = 0;
  let high = file.lineStarts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (file.lineStarts[middle] <= offset) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, column: offset - file.lineStarts[low] + 1 };
}

export function startOf(span: Span): Position {
  return positionAt(span.file, span.start);
}

export function endOf(span: Span): Position {
  return positionAt(span.file, span.end);
}

/** Includes and macros can put the two ends in any order; then the first stands for both. */
export function joinSpans(first: Span, last: Span): Span {
  const isInOrder = first.file === last.file && last.end >= first.end;
  // A token of a macro's body has the span of the whole use, which starts before any argument.
  return isInOrder
    ? { file: first.file, start: Math.min(first.start, last.start), end: last.end }
    : { file: first.file, start: first.start, end: first.end };
}

/** The end counts, as a cursor just after a name is on it. */
export function holds({ file, start, end }: Span, path: string, offset: number): boolean {
  return file.path === path && start <= offset && offset <= end;
}

/** The part of a file that is GLSL. */
export function codeSpan(file: SourceFile): Span {
  return { file, start: file.excerpt?.start ?? 0, end: file.excerpt?.end ?? file.text.length };
}

/** Like `textOf`, but with a string's escapes and holes as the lexer sees them. */
export function codeOf(span: Span): string {
  const { code, start = 0 } = span.file.excerpt ?? {};
  return code?.slice(span.start - start, span.end - start) ?? textOf(span);
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}
