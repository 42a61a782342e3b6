import { dirname, isAbsolute, join } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { PANEL_REQUEST } from '../dap/editor-protocol.js';
import type { FromEditor, ToEditor } from '../panel/protocol.js';
import { Heat } from './heat.js';
import { keepFocus } from './keep-focus.js';
import { openRelay } from './relay.js';

/** The panel of each debug session. */
export class Panels {
  private readonly open = new Map<string, { panel: vscode.WebviewPanel; ready: Promise<void>; noteStop(): void }>();

  constructor(private readonly extension: vscode.Uri) {}

  show(session: vscode.DebugSession, message?: FromEditor): void {
    if (this.open.has(session.id)) this.open.get(session.id)!.panel.reveal(undefined, true);
    else this.create(session);
    const { panel, ready } = this.open.get(session.id)!;
    if (message) void ready.then(() => panel.webview.postMessage(message));
  }

  /** Call it before VS Code shows the stop. */
  noteStop(session: vscode.DebugSession): void {
    this.open.get(session.id)?.noteStop();
  }

  private create(session: vscode.DebugSession): void {
    const heat = new Heat();
    let onReady!: () => void;
    const ready = new Promise<void>((resolve) => (onReady = resolve));
    const panel = openRelay(this.extension, {
      viewType: 'shadertap.panel',
      title: 'Shadertap',
      script: 'panel.js',
      style: 'panel.css',
      body: '<div id="panel"></div>',
      address: () => session.customRequest(PANEL_REQUEST).then(({ url }: { url: string }) => url),
      onReady,
      onMessage: (message: ToEditor) => void obey(message, session, heat),
    });
    this.open.set(session.id, { panel, ready, noteStop: keepFocus(panel) });
    panel.onDidDispose(() => {
      this.open.delete(session.id);
      heat.dispose();
    });
  }
}

/** A path may be that of one of an application's read-only sources. */
async function uriOf(path: string, session: vscode.DebugSession): Promise<vscode.Uri> {
  const { sources } = (await session.customRequest('loadedSources')) as DebugProtocol.LoadedSourcesResponse['body'];
  const source = sources.find((one) => one.path === path);
  return source ? vscode.debug.asDebugSourceUri(source, session) : vscode.Uri.file(path);
}

async function obey(message: ToEditor, session: vscode.DebugSession, heat: Heat): Promise<void> {
  switch (message.kind) {
    case 'heat':
      return heat.show(message.lines);
    case 'reveal': {
      const selection = new vscode.Range(message.line - 1, 0, message.line - 1, 0);
      await vscode.window.showTextDocument(await uriOf(message.path, session), {
        viewColumn: vscode.ViewColumn.One,
        selection,
        preserveFocus: true,
      });
      return;
    }
    case 'save': {
      const { program = '', cwd = '' } = session.configuration as { program?: string; cwd?: string };
      const defaultUri = vscode.Uri.file(join(isAbsolute(program) ? dirname(program) : cwd, message.name));
      const uri = await vscode.window.showSaveDialog({ defaultUri });
      if (!uri) return;
      await vscode.workspace.fs
        .writeFile(uri, message.bytes)
        .then(undefined, (error: Error) => vscode.window.showErrorMessage(error.message));
    }
  }
}
