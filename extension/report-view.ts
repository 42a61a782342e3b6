import * as vscode from 'vscode';
import type { FromReport, Report, ToReport } from '../analysis/report/data.js';
import { showPage } from './webview-page.js';

export interface DrawChoice {
  readonly frame: number;
  readonly draw: number;
}

/** Where a report comes from: a trace, or the capture of an application. */
export interface ReportSource {
  /** With no frame, that of the calls alone. With one, what a replay adds to it. Aborting may end the work. */
  report(frame: number | undefined, signal: AbortSignal, progress: (message: ToReport) => void): PromiseLike<Report>;
  debug(choice: DrawChoice): PromiseLike<unknown>;
}

/** Shows a report in a webview, and does what its page asks. */
export class ReportView {
  choice: DrawChoice = { frame: 0, draw: 0 };
  private work = new AbortController();
  private replaying: number | undefined;

  constructor(
    extension: vscode.Uri,
    readonly panel: vscode.WebviewPanel,
    readonly source: ReportSource,
  ) {
    panel.onDidDispose(() => this.work.abort());
    panel.webview.onDidReceiveMessage((message: FromReport) =>
      this.obey(message).catch((error: Error) => vscode.window.showErrorMessage(error.message)),
    );
    showPage(extension, panel.webview, { script: 'report.js', style: 'report.css', body: '<div id="report"></div>' });
  }

  private async obey(message: FromReport): Promise<unknown> {
    switch (message.kind) {
      case 'ready':
        return this.load(undefined);
      case 'replay':
        return message.frame === this.replaying || this.load(message.frame);
      case 'choose':
        return (this.choice = message);
      case 'debug':
        return this.source.debug(message);
      case 'reveal': {
        const selection = new vscode.Range(message.line - 1, 0, message.line - 1, 0);
        return vscode.window.showTextDocument(vscode.Uri.file(message.file), {
          viewColumn: vscode.ViewColumn.Beside,
          selection,
        });
      }
    }
  }

  private async load(frame: number | undefined): Promise<void> {
    this.work.abort();
    const { signal } = (this.work = new AbortController());
    this.replaying = frame;
    const post = (message: ToReport): void => void (signal.aborted || this.panel.webview.postMessage(message));
    post({
      kind: 'progress',
      fraction: 0,
      title: frame === undefined ? 'Reading the frames' : `Replaying frame ${frame}`,
    });
    try {
      post({ kind: 'report', report: await this.source.report(frame, signal, post) });
    } catch (error) {
      post({ kind: 'failure', message: (error as Error).message });
    }
    if (!signal.aborted) this.replaying = undefined;
  }
}
