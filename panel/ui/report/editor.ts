/** The page stands alone with its report inside it, or is shown by an editor that sends the report and takes requests. */
import type { FromReport, Report, ToReport } from '../../../analysis/report/data.js';

declare const acquireVsCodeApi: (() => { postMessage(message: FromReport): void }) | undefined;

export const editor = typeof acquireVsCodeApi === 'undefined' ? undefined : acquireVsCodeApi();

export function listen(receive: (message: ToReport) => void): void {
  if (!editor)
    return receive({ kind: 'report', report: JSON.parse(document.getElementById('data')!.textContent) as Report });
  window.addEventListener('message', ({ data }: MessageEvent<ToReport>) => receive(data));
  editor.postMessage({ kind: 'ready' });
}
