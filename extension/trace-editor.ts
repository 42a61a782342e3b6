/** Opens a .sttrace file as its report, which the command line makes in a process of its own. */
import { fork } from 'node:child_process';
import * as vscode from 'vscode';
import type { Report, ToReport } from '../analysis/report/data.js';
import { configurationFor } from './configuration.js';
import { ReportView, type ReportSource } from './report-view.js';

const VIEW_TYPE = 'shadertap.trace';

function traceSource(cli: string, uri: vscode.Uri): ReportSource {
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  const browser = vscode.workspace.getConfiguration('shadertap', uri).get<string>('browser');

  const run = (args: readonly string[], signal: AbortSignal, progress: (message: ToReport) => void): Promise<Report> =>
    new Promise((resolve, reject) => {
      const env = {
        ...process.env,
        ELECTRON_RUN_AS_NODE: '1',
        SHADERTAP_FOR_EDITOR: '1',
        ...(browser && { SHADERTAP_BROWSER: browser }),
      };
      const child = fork(cli, ['report', uri.fsPath, ...args], {
        cwd: folder?.uri.fsPath,
        env,
        signal,
        execArgv: [],
        stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      });
      let said = '';
      child.stderr!.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-2000)));
      child.on('message', (message: ToReport) =>
        message.kind === 'report' ? resolve(message.report) : progress(message),
      );
      child
        .on('error', reject)
        .on('close', () => reject(new Error(said.trim() || 'The replay has ended with no report.')));
    });

  return {
    async report(frame, signal, progress) {
      if (frame !== undefined) return run(['--frames', String(frame)], signal, progress);
      try {
        return await run(['--replayed', '1'], signal, progress);
      } catch (error) {
        // Its calls can be read even where no host can play them.
        signal.throwIfAborted();
        return run(['--replayed', '0'], signal, progress).then((report) => ({
          ...report,
          notes: [...report.notes, (error as Error).message],
        }));
      }
    },
    debug: ({ frame, draw }) =>
      vscode.debug.startDebugging(folder, { ...configurationFor(uri.fsPath), name: 'Debug trace', frame, draw }),
  };
}

export function registerTraceEditor(extension: vscode.Uri, cli: string): vscode.Disposable[] {
  const views = new Set<ReportView>();
  const provider: vscode.CustomReadonlyEditorProvider = {
    openCustomDocument: (uri) => ({ uri, dispose: () => undefined }),
    resolveCustomEditor({ uri }, panel) {
      const view = new ReportView(extension, panel, traceSource(cli, uri));
      views.add(view);
      panel.onDidDispose(() => views.delete(view));
    },
  };
  return [
    vscode.window.registerCustomEditorProvider(VIEW_TYPE, provider, {
      webviewOptions: { retainContextWhenHidden: true },
    }),
    vscode.commands.registerCommand('shadertap.debugTrace', () => {
      const view = [...views].find(({ panel }) => panel.active);
      return view?.source.debug(view.choice);
    }),
  ];
}
