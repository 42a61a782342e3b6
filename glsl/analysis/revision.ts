import { GlslError, type Edit } from '../errors.js';
import { isSameVersion, textOf, type SourceFile, type Span } from '../source.js';
import type { FunctionSymbol } from '../tree.js';
import type { Analysis, Body } from './analysis.js';
import type { Findings } from './findings.js';

interface EditedFunction {
  readonly symbol: FunctionSymbol;
  readonly body: Body;
  /** The old text between the braces, with the closing one. */
  readonly replaced: Span;
  readonly file: SourceFile;
}

/**
 * A shader as it now is: an analysis, of which one function's body may have been edited since. Only that body is read
 * again, so all that was found elsewhere has the old text's spans, until `current` moves them.
 */
export class Revision {
  constructor(
    readonly analysis: Analysis,
    readonly edited?: EditedFunction,
  ) {}

  /** Undefined unless all that differs is inside one function, and cannot bear on the rest. */
  static afterEdit(analysis: Analysis, file: SourceFile): Revision | undefined {
    const [before, ...repeats] = analysis.source.files.filter(({ path }) => path === file.path);
    if (!before || before.excerpt || repeats.length > 0) return undefined;
    const shift = file.text.length - before.text.length;
    const firstChange = commonLength(before.text, file.text);
    const symbol = analysis.shader.functions.find((candidate) => {
      const [open, close] = analysis.bracesOf(candidate);
      return open.file === before && close.file === before && open.end <= firstChange && firstChange <= close.start;
    });
    if (!symbol) return undefined;
    const [open, close] = analysis.bracesOf(symbol);
    const replaced = { file: before, start: open.end, end: close.end };
    const isInside = ({ span }: { span: Span }): boolean =>
      span.file === before && span.start >= open.start && span.start < close.end;
    const isAlone =
      textOf(open) + textOf(close) === '{}' &&
      close.start + shift >= open.end &&
      file.text.endsWith(before.text.slice(close.start)) &&
      !textOf(replaced).includes('#') &&
      !analysis.outline.faults.some((fault) => isInside(fault) || fault.details.kind === 'unclosed') &&
      !analysis.source.files.some(({ text }) => text.includes('__LINE__')) &&
      !file.text.includes('__LINE__');
    const excerpt = { start: replaced.start, end: replaced.end + shift };
    const body = isAlone ? analysis.editedBody(symbol, { ...file, excerpt }) : undefined;
    return body && new Revision(analysis, { symbol, body, replaced, file });
  }

  get allFindings(): Findings[] {
    return [this.analysis.outline, ...this.analysis.shader.functions.map((symbol) => this.body(symbol).findings)];
  }

  /** The functions whose bodies are still to be checked. */
  get unchecked(): FunctionSymbol[] {
    const { analysis, edited } = this;
    return analysis.shader.functions.filter((symbol) => symbol !== edited?.symbol && !analysis.hasBody(symbol));
  }

  body(symbol: FunctionSymbol): Body {
    return symbol === this.edited?.symbol ? this.edited.body : this.analysis.body(symbol);
  }

  /** Whether a finding is about text that has been replaced, as the outline's on a macro's use can be. */
  isStale({ file, start, end }: Span): boolean {
    const replaced = this.edited?.replaced;
    return (
      replaced !== undefined && isSameVersion(file, replaced.file) && start >= replaced.start && end < replaced.end
    );
  }

  current(span: Span): Span {
    if (span.file.path !== this.edited?.file.path) return span;
    const { file, replaced } = this.edited;
    const shift = isSameVersion(span.file, replaced.file) ? file.text.length - replaced.file.text.length : 0;
    const closer = replaced.end - 1;
    return {
      file,
      start: span.start + (span.start >= closer ? shift : 0),
      end: span.end + (span.end > closer ? shift : 0),
    };
  }

  currentFault(fault: GlslError): GlslError {
    if (!this.edited) return fault;
    const moved = ({ span, text }: Edit): Edit => ({ span: this.current(span), text });
    const fixes = fault.details.fixes?.map(({ title, edits }) => ({ title, edits: edits.map(moved) }));
    return new GlslError(fault.message, this.current(fault.span), { ...fault.details, fixes });
  }
}

function commonLength(a: string, b: string): number {
  const STRIDE = 1024;
  let length = 0;
  while (length < a.length && a.slice(length, length + STRIDE) === b.slice(length, length + STRIDE)) length += STRIDE;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return Math.min(length, a.length);
}
