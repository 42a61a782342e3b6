import {
  TextDocuments,
  type Connection,
  type Location,
  type Position,
  type Range,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { holdsScripts } from '../debugger/sources/snippets.js';
import type { Edit } from '../glsl/errors.js';
import { positionAt, type SourceFile, type Span } from '../glsl/source.js';
import type { Texts } from './project/texts.js';

const SCRIPT_LANGUAGE = /^(javascript|typescript)(react)?$/;

export interface DocumentListener {
  changed(path: string): void;
  saved(path: string): void;
  closed(path: string): void;
}

/** A document that is no file goes by its URI. */
export function pathOf(uri: string): string {
  const parsed = URI.parse(uri);
  return parsed.scheme === 'file' ? parsed.fsPath : uri;
}

export function rangeOf({ file, start, end }: Span): Range {
  const positionOf = (offset: number): Position => {
    const { line, column } = positionAt(file, offset);
    return { line: line - 1, character: column - 1 };
  };
  return { start: positionOf(start), end: positionOf(end) };
}

/** A position past the end of its line is at that end. */
export function offsetOf({ text, lineStarts }: SourceFile, { line, character }: Position): number {
  const start = lineStarts[line] ?? text.length;
  return start + Math.min(character, text.slice(start, lineStarts[line + 1]).replace(/\r?\n$|\r$/, '').length);
}

export function textEditOf({ span, text }: Edit): TextEdit {
  return { range: rangeOf(span), newText: text };
}

/** Keeps the project's texts as the editor has them, and names files as the editor does. */
export class Documents {
  private readonly documents = new TextDocuments(TextDocument);
  private readonly uris = new Map<string, string>();

  constructor(connection: Connection, texts: Texts, listener: DocumentListener) {
    const { documents, uris } = this;
    documents.onDidOpen(() => texts.refresh());
    documents.onDidChangeContent(({ document }) => {
      const { uri, languageId } = document;
      const path = pathOf(uri);
      uris.set(path, uri);
      texts.set(
        path,
        document.getText(),
        languageId !== 'glsl' && (holdsScripts(path) || SCRIPT_LANGUAGE.test(languageId)),
      );
      listener.changed(path);
    });
    documents.onDidSave(({ document }) => {
      texts.refresh();
      listener.saved(pathOf(document.uri));
    });
    documents.onDidClose(({ document }) => {
      texts.close(pathOf(document.uri));
      texts.refresh();
      listener.closed(pathOf(document.uri));
    });
    documents.listen(connection);
  }

  uriOf(path: string): string {
    return this.uris.get(path) ?? URI.file(path).toString();
  }

  versionOf(path: string): number | undefined {
    return this.documents.get(this.uriOf(path))?.version;
  }

  locationOf(span: Span): Location {
    return { uri: this.uriOf(span.file.path), range: rangeOf(span) };
  }

  workspaceEditOf(edits: readonly Edit[]): WorkspaceEdit {
    const changes: Record<string, TextEdit[]> = {};
    for (const edit of edits) (changes[this.uriOf(edit.span.file.path)] ??= []).push(textEditOf(edit));
    return { changes };
  }
}
