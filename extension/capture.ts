/** Captures frames of the application that is being debugged, and shows their report. */
import * as vscode from 'vscode';
import type { Report, ToReport } from '../analysis/report/data.js';
import {
  CAPTURE_REQUEST,
  END_REPORT_REQUEST,
  GO_TO_DRAW_REQUEST,
  REPORT_REQUEST,
  REPORTING_EVENT,
  type CaptureAnswer,
} from '../dap/editor-protocol.js';
import { withApplication } from './application-commands.js';
import { ReportView, type DrawChoice, type ReportSource } from './report-view.js';

async function capture(extension: vscode.Uri, session: vscode.DebugSession, frames: number): Promise<void> {
  const { first, last } = (await session.customRequest(CAPTURE_REQUEST, { frames })) as CaptureAnswer;
  const title = first === last ? `Frame ${first}` : `Frames ${first} to ${last}`;
  const panel = vscode.window.createWebviewPanel('shadertap.capture', title, vscode.ViewColumn.Two, {
    retainContextWhenHidden: true,
  });
  const source = new CaptureSource(session);
  panel.onDidDispose(() => source.dispose());
  new ReportView(extension, panel, source);
}

/** Both parts of the report are asked for at once, and stay good after the application has gone on. */
class CaptureSource implements ReportSource {
  private readonly calls: PromiseLike<Report>;
  private readonly replays: PromiseLike<Report>;
  private readonly listening: vscode.Disposable;
  private tell: ((message: ToReport) => void) | undefined;
  private isReplaying = true;
  private hasEnded = false;

  constructor(private readonly session: vscode.DebugSession) {
    this.calls = session.customRequest(REPORT_REQUEST, { part: 'calls' });
    this.replays = session.customRequest(REPORT_REQUEST, { part: 'replays' });
    void Promise.allSettled([this.calls, this.replays]).then(() => (this.isReplaying = false));
    this.listening = vscode.Disposable.from(
      vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session: from, event, body }) => {
        if (from === session && event === REPORTING_EVENT && this.isReplaying) this.tell?.(body as ToReport);
      }),
      vscode.debug.onDidTerminateDebugSession((ended) => (this.hasEnded ||= ended === session)),
    );
  }

  async report(frame: number | undefined, _: AbortSignal, progress: (message: ToReport) => void): Promise<Report> {
    this.tell = frame === undefined ? undefined : progress;
    try {
      return await (frame === undefined ? this.calls : this.replays);
    } catch (error) {
      // VS Code's word for a request whose run has ended.
      throw (error as Error).message === 'Canceled'
        ? new Error('The run was ended before the replays were done.')
        : error;
    }
  }

  async debug({ frame, draw }: DrawChoice): Promise<void> {
    if (this.hasEnded)
      throw new Error('The application has ended, and its capture with it. A trace can be debugged later.');
    if (this.isReplaying)
      void vscode.window.showInformationMessage(
        'It will stop there after the replays. Close the report to end them now.',
      );
    await this.session.customRequest(GO_TO_DRAW_REQUEST, { frame, draw });
  }

  dispose(): void {
    this.listening.dispose();
    if (this.isReplaying) this.session.customRequest(END_REPORT_REQUEST).then(undefined, () => undefined);
  }
}

export function registerCaptureCommands(extension: vscode.Uri): vscode.Disposable[] {
  return [
    vscode.commands.registerCommand('shadertap.captureFrame', () =>
      withApplication((session) => capture(extension, session, 1)),
    ),
    vscode.commands.registerCommand('shadertap.captureFrames', async () => {
      const frames = await vscode.window.showInputBox({ prompt: 'How many frames?', value: '3' });
      if (frames) await withApplication((session) => capture(extension, session, Number(frames)));
    }),
  ];
}
