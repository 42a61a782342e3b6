import * as vscode from 'vscode';

const PATIENCE_MS = 3_000;

/**
 * VS Code gives the keyboard to the source at every stop, so keys meant for the panel would be typed into the shader.
 * Gives a function to call as a stop comes. The page reports its focus itself, as `panel.active` lags behind a click.
 */
export function keepFocus(panel: vscode.WebviewPanel): () => void {
  let hasFocus = false;
  let deadline = 0;
  panel.webview.onDidReceiveMessage((message: unknown) => {
    if (message !== 'focus' && message !== 'blur') return;
    hasFocus = message === 'focus';
    if (hasFocus || Date.now() > deadline) return;
    deadline = 0;
    if (panel.visible) panel.reveal();
  });
  return () => {
    if (hasFocus && vscode.workspace.getConfiguration('debug').get('focusEditorOnBreak'))
      deadline = Date.now() + PATIENCE_MS;
  };
}
