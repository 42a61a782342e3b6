import * as vscode from 'vscode';
import { WebSocket } from 'ws';
import { showPage, type Page } from './webview-page.js';

export interface RelayOptions extends Page {
  readonly viewType: string;
  readonly title: string;
  /** The adapter's address, asked for each time that the webview's script starts. */
  address(): PromiseLike<string>;
  /** From then on the webview's script hears what is posted to it. */
  onReady?(): void;
  /** Takes what the webview posts that is not for the adapter. */
  onMessage?(message: never): void;
}

/**
 * Opens a webview, and carries its binary messages to and from the adapter. The webview itself needs no network,
 * so its policy can forbid all, and it works over a remote connection.
 */
export function openRelay(extension: vscode.Uri, options: RelayOptions): vscode.WebviewPanel {
  const panel = vscode.window.createWebviewPanel(
    options.viewType,
    options.title,
    { viewColumn: vscode.ViewColumn.Two, preserveFocus: true },
    { retainContextWhenHidden: true },
  );
  const { webview } = panel;
  let socket: WebSocket | undefined;
  let isOpen = true;
  const connect = (url: string): void => {
    const own = (socket = new WebSocket(url.replace(/^http/, 'ws'), { maxPayload: 0 }));
    own.on('message', (data: Buffer) => void (isOpen && webview.postMessage(new Uint8Array(data).buffer)));
    own.on('error', () => undefined).on('close', () => isOpen && socket === own && panel.dispose());
  };
  panel.onDidDispose(() => {
    isOpen = false;
    socket?.terminate();
  });
  webview.onDidReceiveMessage((message: unknown) => {
    if (message instanceof ArrayBuffer) return socket?.send(message);
    if (message !== 'ready') return options.onMessage?.(message as never);
    // A webview that is moved to another window starts afresh.
    const old = socket;
    socket = undefined;
    old?.terminate();
    options.onReady?.();
    options.address().then(connect, () => panel.dispose());
  });

  showPage(extension, webview, options);
  return panel;
}
