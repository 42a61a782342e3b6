import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';

/** Takes the user to the line at which a launch failed, and marks it until the file changes. */
export function errorRevealer(problems: vscode.DiagnosticCollection): vscode.DebugAdapterTracker {
  problems.clear();
  return {
    async onDidSendMessage({ command, body }: Partial<DebugProtocol.ErrorResponse>): Promise<void> {
      const { format, variables } = body?.error ?? {};
      if (command !== 'launch' || !format || !variables) return;
      const document = await vscode.workspace.openTextDocument(variables.path);
      const line = document.lineAt(Math.min(Number(variables.line), document.lineCount) - 1);
      const range = line.range.with(line.range.start.translate(0, line.firstNonWhitespaceCharacterIndex));
      problems.set(document.uri, [new vscode.Diagnostic(range, format)]);
      await vscode.window.showTextDocument(document, { selection: range.with(range.start, range.start) });
    },
  };
}
