/** Opens a .sttrace file as its report, which the command line makes in a process of its own. */
import { fork } from 'node:child_process';
import * as vscode from 'vscode';
import type { Report, ToReport } from '../analysis/report/data.js';
import { GO_TO_DRAW_REQUEST } from '../dap/editor-protocol.js';
import { configurationFor, DEBUG_TYPE } from './configuration.js';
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
    report: (frame, signal, progress) =>
      run(frame === undefined ? ['--replayed', '0'] : ['--frames', String(frame)], signal, progress),
    async debug({ frame, draw }) {
      // Beside a second run, the editor would go on showing the first one's values.
      const { activeDebugSession: session } = vscode.debug;
      if (session?.type === DEBUG_TYPE && session.configuration.program === uri.fsPath) {
        try {
          return void (await session.customRequest(GO_TO_DRAW_REQUEST, { frame, draw }));
        } catch {
          await vscode.debug.stopDebugging(session);
        }
      }
      await vscode.debug.startDebugging(folder, { ...configurationFor(uri.fsPath), name: 'Debug trace', frame, draw });
    },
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
