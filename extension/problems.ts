import { existsSync } from 'node:fs';
import * as vscode from 'vscode';

export interface Problem {
  readonly message: string;
  readonly path?: string;
  readonly line?: number;
}

/** Marks the line at which a launch or a reload failed, until the file changes. */
export class Problems {
  private readonly collection = vscode.languages.createDiagnosticCollection('shadertap');
  private readonly listener = vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    if (contentChanges.length > 0) this.collection.delete(document.uri);
  });

  /** With no problem, just clears the last. */
  async mark({ message, path, line = 1 }: Partial<Problem> = {}, reveal = false): Promise<void> {
    this.collection.clear();
    if (message === undefined || path === undefined || !existsSync(path)) return;
    const document = await vscode.workspace.openTextDocument(path);
    const { range: whole, firstNonWhitespaceCharacterIndex } = document.lineAt(Math.min(line, document.lineCount) - 1);
    const range = whole.with(whole.start.translate(0, firstNonWhitespaceCharacterIndex));
    this.collection.set(document.uri, [new vscode.Diagnostic(range, message)]);
    if (reveal) await vscode.window.showTextDocument(document, { selection: range.with(range.start, range.start) });
  }

  dispose(): void {
    this.collection.dispose();
    this.listener.dispose();
  }
}
