/** What helps at the cursor, and changes the text. */
import {
  CodeActionKind,
  CompletionItemKind,
  type CodeAction,
  type CodeActionParams,
  type Connection,
  type DocumentFormattingParams,
  type MarkupContent,
  type Range,
  type ServerCapabilities,
  type TextEdit,
} from 'vscode-languageserver';
import { completionsAt, type Completion } from '../glsl/editing/completion.js';
import { formattingEdits } from '../glsl/editing/format.js';
import { hoverAt } from '../glsl/editing/hover.js';
import { signaturesAt } from '../glsl/editing/signatures.js';
import { codeSpan, type SourceFile, type Span } from '../glsl/source.js';
import { diagnosticOf } from './diagnostics.js';
import { offsetOf, rangeOf, textEditOf } from './documents.js';
import { problemsOf } from './project/problems.js';
import type { Requests } from './requests.js';

const KINDS: Record<Completion['kind'], CompletionItemKind> = {
  variable: CompletionItemKind.Variable,
  parameter: CompletionItemKind.Variable,
  constant: CompletionItemKind.Constant,
  function: CompletionItemKind.Function,
  struct: CompletionItemKind.Struct,
  field: CompletionItemKind.Field,
  macro: CompletionItemKind.Constant,
  keyword: CompletionItemKind.Keyword,
  type: CompletionItemKind.Class,
  file: CompletionItemKind.File,
  folder: CompletionItemKind.Folder,
};

export const WRITING: ServerCapabilities = {
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['.', '#', '"', '<', '/'] },
  signatureHelpProvider: { triggerCharacters: ['(', ','] },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite] },
  documentFormattingProvider: true,
  documentRangeFormattingProvider: true,
};

const fenced = (code: string): string => `\`\`\`glsl\n${code}\n\`\`\``;

/** A comment is plain text, in which `a*b*c` and `<T>` are no markup. Its code spans stay. */
function prose(text: string): string {
  return text
    .replace(/`[^`\n]+`|([\\*<[\]#]|\b_|_\b)/g, (whole, mark?: string) => (mark ? `\\${mark}` : whole))
    .replace(/\n/g, '  \n');
}

function markdown(text: string | undefined): MarkupContent | undefined {
  return text === undefined ? undefined : { kind: 'markdown', value: prose(text) };
}

export function touches({ file, start, end }: Span, range: Range): boolean {
  return start <= offsetOf(file, range.end) && offsetOf(file, range.start) <= end;
}

function formatted(file: SourceFile, { options, range }: DocumentFormattingParams & { range?: Range }): TextEdit[] {
  const edits = formattingEdits(file, options.insertSpaces ? ' '.repeat(options.tabSize) : '\t');
  return edits.filter(({ span }) => !range || touches(span, range)).map(textEditOf);
}

export function serveWriting(connection: Connection, requests: Requests): void {
  const { project, documents } = requests;
  connection.onHover(
    requests.atCursor(({ cursor }) => {
      const hover = hoverAt(cursor);
      if (!hover) return undefined;
      const { span, code, documentation, expansion } = hover;
      const parts = [
        fenced(code),
        documentation && prose(documentation),
        expansion !== undefined && `Expands to\n${fenced(expansion)}`,
      ];
      return {
        range: rangeOf(span),
        contents: { kind: 'markdown' as const, value: parts.filter(Boolean).join('\n\n') },
      };
    }),
  );

  connection.onCompletion(
    requests.atCursor(({ cursor, reading }, { context }) => {
      const { file, offset } = cursor;
      const { start, items } = completionsAt(cursor, (folder, style) =>
        reading.includes.list(folder, style, file.path),
      );
      const isPath = items.every(({ kind }) => kind === 'file' || kind === 'folder');
      if (/["</]/.test(context?.triggerCharacter ?? '') && !isPath) return undefined;
      const range = rangeOf({ file, start, end: offset });
      return {
        // Swizzles come as they are typed.
        isIncomplete: file.text[start - 1] === '.',
        items: items.map(({ label, kind, detail, documentation, rank }) => ({
          ...{ label, detail, kind: KINDS[kind], documentation: markdown(documentation) },
          sortText: `${rank}${kind === 'field' ? label.length : ''}${label}`,
          textEdit: isPath ? { range, newText: label } : undefined,
        })),
      };
    }),
  );

  connection.onSignatureHelp(
    requests.atCursor(({ cursor }) => {
      const help = signaturesAt(cursor);
      const signatures = help?.signatures.map(({ head, parameters, documentation }) => ({
        label: `${head}(${parameters.join(', ')})`,
        documentation: markdown(documentation),
        parameters: parameters.map((label) => ({ label })),
      }));
      return help && { signatures: signatures!, activeSignature: help.best, activeParameter: help.argument };
    }),
  );

  connection.onCodeAction(
    requests.ofDocument(async (path, { range, context }: CodeActionParams, signal): Promise<CodeAction[]> => {
      const problems = (await problemsOf(project, path, signal)).filter(
        ({ span }) => span.file.path === path && touches(span, range),
      );
      const fixes = problems.flatMap((problem) =>
        (problem.fixes ?? []).map(({ title, edits }) => ({
          ...{ title, kind: CodeActionKind.QuickFix, isPreferred: true },
          diagnostics: [diagnosticOf(problem, documents)],
          edit: documents.workspaceEditOf(edits),
        })),
      );
      // A script has a formatter of its own, which ours must not replace.
      const template = project.texts.shadersIn(path).find((file) => file.excerpt && touches(codeSpan(file), range));
      const edits = template ? formattingEdits(template, indentUnitOf(template.text)) : [];
      const format = {
        title: 'Format this GLSL',
        kind: CodeActionKind.RefactorRewrite,
        edit: documents.workspaceEditOf(edits),
      };
      return [...fixes, ...(edits.length > 0 ? [format] : [])].filter(
        ({ kind }) => context.only?.some((one) => kind.startsWith(one)) ?? true,
      );
    }),
  );

  connection.onDocumentFormatting(requests.eachText(formatted));
  connection.onDocumentRangeFormatting(requests.eachText(formatted));
}

function indentUnitOf(script: string): string {
  return /^(\t| {2,4})(?=[^\s*])/m.exec(script)?.[1] ?? '  ';
}
