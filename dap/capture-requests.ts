import { reportOnCapture, type CaptureOptions } from '../analysis/report/build-report.js';
import type { Report, ToReport } from '../analysis/report/data.js';
import { applicationOf } from '../debugger/debuggee.js';
import { DebugError } from '../debugger/errors.js';
import { CallDecoder } from '../host-agent/trace/codec.js';
import { callText } from '../host-agent/trace/text.js';
import type { Conductor } from './conductor.js';
import {
  CAPTURE_REQUEST,
  END_REPORT_REQUEST,
  REPORT_REQUEST,
  REPORTING_EVENT,
  type CaptureAnswer,
} from './editor-protocol.js';
import type { Handlers } from './run-requests.js';

const MOST_FRAMES = 100;

export function captureRequests(conductor: () => Promise<Conductor>): Handlers {
  let reporting = new AbortController();
  return {
    async [CAPTURE_REQUEST]({ frames = 1 }: { frames?: number }): Promise<CaptureAnswer> {
      if (!Number.isInteger(frames) || frames < 1 || frames > MOST_FRAMES)
        throw new DebugError(`"frames" takes a whole number from 1 to ${MOST_FRAMES}.`);
      const own = await conductor();
      const application = applicationOf(own.debuggee);
      if (application.isRunning) {
        application.pause();
        await own.idle;
      }
      await own.perform(() => application.capture(frames));
      const { host, event } = application.hold;
      if (!event.captured) throw new DebugError('The application was stopped before it had drawn so many frames.');
      const { batches, undo, keptBytes } = await host.ask('capture', {});
      const decoder = new CallDecoder();
      const calls = batches.flatMap((batch) => decoder.decode(0, batch));
      const isWebGl = String(calls[0].args[0]).startsWith('webgl');
      return {
        ...event.captured,
        keptBytes,
        calls: calls.filter(({ isImplied }) => !isImplied).length,
        undo: decoder.decode(0, undo).map((call) => callText(call, isWebGl)),
      };
    },
    async [REPORT_REQUEST]({ part }: { part?: 'calls' | 'replays' }): Promise<Report> {
      const own = await conductor();
      const application = applicationOf(own.debuggee);
      const tell = (message: ToReport): void => own.audience.send(REPORTING_EVENT, message);
      const options: CaptureOptions =
        part === 'replays'
          ? {
              ...{ replayed: Infinity, isAddition: true },
              progress: (fraction, title) => tell({ kind: 'progress', fraction, title }),
              preview: (preview) => tell({ kind: 'preview', preview }),
            }
          : { replayed: part === 'calls' ? 0 : Infinity, progress: own.audience.progress };
      const { signal } = reporting;
      let report: Promise<Report> | undefined;
      await own.perform(async () => {
        report = application.lend((running) => reportOnCapture(running, { ...options, signal }));
        // One that is ended has still moved the application, and the editor must hear of the new stop.
        await report.catch((error: unknown) => {
          if (!signal.aborted) throw error;
        });
        return application.halt;
      });
      return report!;
    },
    [END_REPORT_REQUEST](): void {
      reporting.abort();
      reporting = new AbortController();
    },
  };
}
