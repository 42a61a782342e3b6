import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

export interface Page {
  /** Files in dist/. */
  readonly script: string;
  readonly style?: string;
  readonly body: string;
}

/** Its policy lets it load those two files, and reach nothing else. */
export function showPage(extension: vscode.Uri, webview: vscode.Webview, { script, style, body }: Page): void {
  const dist = vscode.Uri.joinPath(extension, 'dist');
  const nonce = randomBytes(16).toString('hex');
  const uri = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const policy = `default-src 'none'; img-src data:; script-src 'nonce-${nonce}'; style-src ${webview.cspSource}; font-src ${webview.cspSource}`;
  webview.options = { enableScripts: true, localResourceRoots: [dist] };
  webview.html = `<!doctype html><html lang="en">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    ${style ? `<link rel="stylesheet" href="${uri(style)}">` : ''}
    <body>${body}<script nonce="${nonce}" src="${uri(script)}"></script>`;
}
