import type * as vscode from 'vscode';
import { openRelay } from './relay.js';

/** Runs the agent in a webview, for the adapter at `url`. */
export function openWebviewHost(url: string, extension: vscode.Uri): void {
  openRelay(extension, {
    viewType: 'shadertap.host',
    title: 'Shader host',
    script: 'agent-webview.js',
    body: '<p>No Chrome, Edge or Chromium was found, so your shader runs in this tab. Closing it ends the debug run.</p>',
    address: () => Promise.resolve(url),
  });
}
