import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { WebSocket } from 'ws';

/** Runs the agent in a webview, and carries its messages to and from the adapter at `url`. */
export function openWebviewHost(url: string, extension: vscode.Uri): void {
  const dist = vscode.Uri.joinPath(extension, 'dist');
  const panel = vscode.window.createWebviewPanel(
    'shadertap.host',
    'Shadertap',
    { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
    { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [dist] },
  );
  let socket: WebSocket | undefined;
  let isOpen = true;
  panel.onDidDispose(() => {
    isOpen = false;
    socket?.terminate();
  });
  panel.webview.onDidReceiveMessage((message: ArrayBuffer | 'ready') => {
    if (message !== 'ready') return socket?.send(message);
    // A webview that is moved to another window starts afresh, without the draw that it held.
    if (socket) return socket.terminate();
    socket = new WebSocket(url.replace(/^http/, 'ws'), { maxPayload: 0 });
    socket.on('message', (data: Buffer) => void panel.webview.postMessage(new Uint8Array(data).buffer));
    socket.on('error', () => undefined).on('close', () => isOpen && panel.dispose());
  });

  const nonce = randomBytes(16).toString('hex');
  const script = panel.webview.asWebviewUri(vscode.Uri.joinPath(dist, 'agent-webview.js'));
  panel.webview.html = `<!doctype html>
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-${nonce}'">
    <p>No Chrome, Edge or Chromium was found, so your shader runs in this panel. Closing it ends the debug run.</p>
    <script nonce="${nonce}" src="${script.toString()}"></script>`;
}
