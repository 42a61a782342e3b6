/** Captures frames of the application that is being debugged, and shows their report. */
import * as vscode from 'vscode';
import type { Report } from '../analysis/report/data.js';
import { CAPTURE_REQUEST, GO_TO_DRAW_REQUEST, REPORT_REQUEST, type CaptureAnswer } from '../dap/editor-protocol.js';
import { withApplication } from './application-commands.js';
import { ReportView } from './report-view.js';

async function capture(extension: vscode.Uri, session: vscode.DebugSession, frames: number): Promise<void> {
  const { first, last } = (await session.customRequest(CAPTURE_REQUEST, { frames })) as CaptureAnswer;
  const title = first === last ? `Frame ${first}` : `Frames ${first} to ${last}`;
  const panel = vscode.window.createWebviewPanel('shadertap.capture', title, vscode.ViewColumn.Two, {
    retainContextWhenHidden: true,
  });
  // The report stays good after the application has gone on.
  const report = session.customRequest(REPORT_REQUEST) as PromiseLike<Report>;
  new ReportView(extension, panel, {
    report: () => report,
    debug: ({ frame, draw }) => session.customRequest(GO_TO_DRAW_REQUEST, { frame, draw }),
  });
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
