import * as vscode from 'vscode';

const PATIENCE_MS = 3_000;

/** VS Code moves the cursor to every stop. After a save the user is still typing, so it is put back. */
export function keepCursor(): void {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return;
  const { document, viewColumn } = editor;
  let { selection } = editor;
  let { version } = document;
  const listener = vscode.window.onDidChangeTextEditorSelection(({ textEditor, kind, selections }) => {
    const { Keyboard, Mouse } = vscode.TextEditorSelectionChangeKind;
    if (kind === Keyboard || kind === Mouse || document.version !== version) {
      if (textEditor.document === document) [selection, version] = [selections[0], document.version];
      else listener.dispose();
      return;
    }
    listener.dispose();
    void vscode.window.showTextDocument(document, { viewColumn, selection });
  });
  setTimeout(() => listener.dispose(), PATIENCE_MS);
}
