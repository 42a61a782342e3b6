import { basename } from 'node:path';
import type { Application } from '../../debugger/application/application.js';
import { DebugError } from '../../debugger/errors.js';
import type { Job } from '../../debugger/job.js';
import { endsFrame, runUntil } from '../../debugger/traces/pictures.js';
import { siteText } from '../../debugger/traces/record.js';
import type { Trace, TraceFrame } from '../../debugger/traces/trace.js';
import { CallDecoder } from '../../host-agent/trace/codec.js';
import { Checklist } from '../checklist/checklist.js';
import type { Rule } from '../checklist/rule.js';
import { RULES } from '../checklist/rules.js';
import { trackFrames } from '../frames.js';
import type { DrawReport, FrameDetail, FrameStatistics, Preview, Report } from './data.js';
import { FrameReplayer } from './frame-replayer.js';
import { statisticsOf } from './statistics.js';
import { Timeline } from './timeline.js';

const API_NAMES = {
  webgl1: 'WebGL 1',
  webgl2: 'WebGL 2',
  es: 'OpenGL ES',
  core: 'OpenGL, core profile',
  compatibility: 'OpenGL',
};

const [FIRST_PREVIEW_MS, RAREST_PREVIEW_MS] = [500, 8_000];

export interface ReportOptions extends Job {
  readonly first: number;
  readonly last: number;
  /** How many of those frames are replayed, from the first. */
  readonly replayed: number;
  readonly rules?: readonly Rule[];
  /** For adding to a report of the calls alone: it then has only the findings that take a replay. */
  readonly isAddition?: boolean;
  preview?(preview: Preview): void;
}

export type CaptureOptions = Omit<ReportOptions, 'first' | 'last'>;

interface Material extends Pick<Report, 'title' | 'notes'> {
  readonly frames: Iterable<TraceFrame>;
  readonly isFromStart: boolean;
  readonly replayer: FrameReplayer | undefined;
}

/** @param player The trace as an application that has not begun to run, if any frame is to be replayed. */
export function reportOnTrace(trace: Trace, player: Application | undefined, options: ReportOptions): Promise<Report> {
  const { header, warning, path } = trace;
  const replayer = player && new FrameReplayer(player, false);
  return build(
    {
      title: header.program || basename(path),
      notes: warning ? [warning] : [],
      frames: trace.frames(),
      isFromStart: header.isFromStart,
      replayer,
    },
    options,
  );
}

/** The application must be held in its capture, and is then held at that capture's end. */
export async function reportOnCapture(application: Application, options: CaptureOptions): Promise<Report> {
  const { captured } = application.hold!.event;
  if (!captured) throw new DebugError('No frame is captured. Capture one first.');
  const { first, last, refusal } = captured;
  const { host, place } = endsFrame(application.hold!, last)
    ? application.hold!
    : await runUntil(application, { frameEnd: last }, (hold) => endsFrame(hold, last));
  const decoder = new CallDecoder();
  const frames: TraceFrame[] = [];
  for (const batch of (await host.ask('capture', {})).batches) {
    const sites = await Promise.all(batch.sites.map((stack) => siteText(application, stack, place)));
    const before = frames.at(-1);
    frames.push({
      number: first + frames.length,
      firstCall: before ? before.firstCall + before.calls.length : 0,
      calls: decoder.decode(0, { ...batch, sites }),
    });
  }
  const notes = refusal
    ? [`The capture cannot be replayed in place: ${refusal}. Record a trace to see its draws.`]
    : [];
  const replayer = refusal || options.replayed === 0 ? undefined : new FrameReplayer(application, true);
  return build(
    { title: basename(application.config.program), notes, frames, isFromStart: false, replayer },
    { ...options, first, last },
  );
}

/** Each preview has all pictures so far, so they come ever more seldom. */
function previewer(
  { preview }: ReportOptions,
  details: readonly FrameDetail[],
  replayer: FrameReplayer | undefined,
): (frame: number, draws: readonly DrawReport[]) => void {
  let [due, wait] = [0, FIRST_PREVIEW_MS];
  return (frame, draws) => {
    if (!preview || performance.now() < due) return;
    const { images, shaders } = replayer!.inspector;
    preview({
      details: [...details, { frame, draws, timeline: [], notes: [] }],
      images: images.items,
      shaders: shaders.items,
    });
    due = performance.now() + wait;
    wait = Math.min(wait * 2, RAREST_PREVIEW_MS);
  };
}

async function build(
  { title, notes, frames, isFromStart, replayer }: Material,
  options: ReportOptions,
): Promise<Report> {
  const { first, last, replayed, rules = RULES } = options;
  const checklist = new Checklist(rules, isFromStart);
  const unmeasured = options.isAddition ? new Checklist(rules, isFromStart) : undefined;
  const timeline = new Timeline(replayer?.isLive ?? false);
  const [statistics, details]: [FrameStatistics[], FrameDetail[]] = [[], []];
  let about = { api: '', recordedOn: '' };
  const drawn = previewer(options, details, replayer);
  const toReplay = Math.min(replayed, last - first + 1);
  for (const frame of trackFrames(frames)) {
    const { number } = frame;
    const { api, renderer } = frame.contextOf(frame.steps.at(-1)!);
    about = { api: API_NAMES[api], recordedOn: renderer };
    options.signal?.throwIfAborted();
    const isAhead = number < first + replayed;
    const isReplayed = replayer !== undefined && isAhead && number >= first;
    const progress: Job['progress'] = (share, title) => options.progress?.((details.length + share) / toReplay, title);
    if (isReplayed) progress(0, `Replaying frame ${number}`);
    else options.progress?.(number / (last + 1), `Reading frame ${number}`);
    const listTimeline = isAhead ? timeline.add(frame) : undefined;
    const detail = isReplayed
      ? await replayer.replay(frame, { ...options, progress }, (draws) => drawn(number, draws))
      : undefined;
    const measures = detail?.draws.map(({ measure }) => measure);
    if (detail) details.push({ ...detail, timeline: listTimeline!() });
    if (number >= first) statistics.push(statisticsOf(frame, measures));
    const known = unmeasured?.check(frame, number === last);
    checklist.check(frame, number === last, measures, (rule, step) => number >= first && !known?.get(rule)!.has(step));
    if (number === last) break;
  }
  const { images, shaders, renderer: replayedOn } = replayer?.inspector ?? {};
  return {
    title,
    ...about,
    replayedOn,
    frames: statistics,
    details,
    findings: checklist.findings,
    images: images?.items ?? [],
    shaders: shaders?.items ?? [],
    notes,
  };
}
