/** Captures frames of the application that is being debugged, and shows their report. */
import * as vscode from 'vscode';
import type { Report, ToReport } from '../analysis/report/data.js';
import {
  CAPTURE_REQUEST,
  GO_TO_DRAW_REQUEST,
  REPORT_REQUEST,
  REPORTING_EVENT,
  type CaptureAnswer,
} from '../dap/editor-protocol.js';
import { withApplication } from './application-commands.js';
import { ReportView } from './report-view.js';

async function capture(extension: vscode.Uri, session: vscode.DebugSession, frames: number): Promise<void> {
  const { first, last } = (await session.customRequest(CAPTURE_REQUEST, { frames })) as CaptureAnswer;
  const title = first === last ? `Frame ${first}` : `Frames ${first} to ${last}`;
  const panel = vscode.window.createWebviewPanel('shadertap.capture', title, vscode.ViewColumn.Two, {
    retainContextWhenHidden: true,
  });
  // Both are asked for now, and stay good after the application has gone on.
  const [calls, replays] = ['calls', 'replays'].map(
    (part) => session.customRequest(REPORT_REQUEST, { part }) as PromiseLike<Report>,
  );
  let tell: ((message: ToReport) => void) | undefined;
  const listening = vscode.debug.onDidReceiveDebugSessionCustomEvent((sent) => {
    if (sent.session === session && sent.event === REPORTING_EVENT) tell?.(sent.body as ToReport);
  });
  void Promise.allSettled([calls, replays]).then(() => void listening.dispose());
  let hasEnded = false;
  const ending = vscode.debug.onDidTerminateDebugSession((ended) => (hasEnded ||= ended === session));
  panel.onDidDispose(() => void ending.dispose());
  new ReportView(extension, panel, {
    report(frame, _, progress) {
      if (frame === undefined) return calls;
      tell = progress;
      return replays;
    },
    async debug({ frame, draw }) {
      if (hasEnded)
        throw new Error('The application has ended, and its capture with it. A trace can be debugged later.');
      await session.customRequest(GO_TO_DRAW_REQUEST, { frame, draw });
    },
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
