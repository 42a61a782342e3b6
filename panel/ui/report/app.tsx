import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Preview, Report, ToReport } from '../../../analysis/report/data.js';
import { ShellContext } from '../context.js';
import { TabList } from '../tab-list.js';
import { Checklist } from './checklist.js';
import { editor, listen } from './editor.js';
import { hasFrame, merged, withDraws } from './merge.js';
import { drawCountOf, Notes } from './parts.js';
import { Profiler } from './profiler.js';
import { Scrubber } from './scrubber.js';
import { Statistics } from './statistics.js';
import { Timeline } from './timeline.js';

const FRAME_TABS = { Scrubber, Timeline, Profiler };
const TABS = ['Scrubber', 'Timeline', 'Profiler', 'Statistics', 'Checklist'] as const;

type Status = Extract<ToReport, { kind: 'progress' | 'failure' }>;

export function ReportApp(): JSX.Element {
  const [report, setReport] = useState<Report>();
  const [preview, setPreview] = useState<Preview>();
  const [status, setStatus] = useState<Status>();
  const [theme, setTheme] = useState('');
  useEffect(() => {
    listen((message) => {
      if (message.kind === 'preview') return setPreview(message.preview);
      if (message.kind !== 'report') return setStatus(message);
      setReport((old) => merged(old, message.report));
      setPreview(undefined);
      setStatus(undefined);
    });
    const { documentElement: root } = document;
    new MutationObserver(() => setTheme(root.style.cssText)).observe(root, { attributeFilter: ['style'] });
  }, []);
  return (
    <ShellContext.Provider value={{ theme, act: () => undefined }}>
      {report ? (
        <Pages {...{ report, preview, status }} />
      ) : (
        <StatusLine status={status ?? { kind: 'progress', fraction: 0, title: 'Reading the frames' }} />
      )}
    </ShellContext.Provider>
  );
}

function StatusLine({ status }: { status: Status }): JSX.Element {
  return status.kind === 'failure' ? (
    <div class="problem" role="alert">
      <span class="message">{status.message}</span>
    </div>
  ) : (
    <p role="status">
      <progress value={status.fraction} /> {status.title}
    </p>
  );
}

function Pages({
  report: finished,
  preview,
  status,
}: {
  report: Report;
  preview?: Preview;
  status?: Status;
}): JSX.Element {
  const [tab, setTab] = useState<(typeof TABS)[number]>(
    editor || finished.details.length > 0 ? 'Scrubber' : 'Statistics',
  );
  // The other tabs add up all of a frame's draws.
  const report = useMemo(
    () => (preview && tab === 'Scrubber' ? withDraws(finished, preview) : finished),
    [finished, preview, tab],
  );
  const { title, api, recordedOn, replayedOn, frames, details } = report;
  const [first, last] = [frames[0].frame, frames.at(-1)!.frame];
  const [place, setPlace] = useState({ frame: details.at(0)?.frame ?? first, draw: 0 });
  const { frame } = place;
  // The report fills in while the user types, and each redraw would put the old number back.
  const [typedFrame, setTypedFrame] = useState<string>();
  const detail = details.find((one) => one.frame === frame);
  const draw = Math.max(0, Math.min(place.draw, drawCountOf(report, frame) - 1));
  const View = tab in FRAME_TABS ? FRAME_TABS[tab as keyof typeof FRAME_TABS] : undefined;
  useEffect(() => editor?.postMessage({ kind: 'choose', frame, draw }), [frame, draw]);
  useEffect(
    () => void (View && !hasFrame(finished, frame) && editor?.postMessage({ kind: 'replay', frame })),
    [frame, View === undefined],
  );

  const goTo = (wanted: number, own = place.draw): void =>
    setPlace({ frame: Math.max(first, Math.min(last, Math.round(wanted) || 0)), draw: own });
  const show = (wanted: number, own = 0): void => {
    goTo(wanted, own);
    setTab('Scrubber');
  };
  return (
    <>
      <header>
        <div class="where">
          <strong>{title}</strong>
          <label>
            Frame{' '}
            <input
              class="frame"
              type="number"
              aria-label="Frame"
              min={first}
              max={last}
              value={typedFrame ?? frame}
              onInput={({ currentTarget }) => setTypedFrame(currentTarget.value)}
              onChange={({ currentTarget }) => {
                setTypedFrame(undefined);
                goTo(currentTarget.valueAsNumber);
              }}
            />
          </label>
          <span class="hint">
            of {first} to {last}. {api}, recorded on {recordedOn}
            {replayedOn && replayedOn !== recordedOn && `, replayed on ${replayedOn}`}
          </span>
        </div>
        <TabList tabs={TABS} tab={tab} onChange={setTab} />
      </header>
      {status && <StatusLine status={status} />}
      <Notes notes={report.notes} />
      <section>
        {tab === 'Statistics' && <Statistics report={report} frame={frame} goTo={goTo} />}
        {tab === 'Checklist' && <Checklist report={report} show={show} />}
        {View && detail?.draws.length === 0 && <p class="hint">This frame has no draws.</p>}
        {View && detail && detail.draws.length > 0 && (
          <View {...{ report, detail, draw, show }} choose={(own) => goTo(frame, own)} />
        )}
        {View && !detail && !editor && (
          <p class="hint">
            This frame was not replayed. <code>shadertap report --frames {frame}</code> makes a report that has it.
          </p>
        )}
      </section>
    </>
  );
}
