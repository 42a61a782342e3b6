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
import type { FrameDetail, FrameStatistics, Report } from './data.js';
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

export interface ReportOptions extends Job {
  readonly first: number;
  readonly last: number;
  /** How many of those frames are replayed, from the first. */
  readonly replayed: number;
  readonly rules?: readonly Rule[];
}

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
export async function reportOnCapture(application: Application, job: Job): Promise<Report> {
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
  const replayer = refusal ? undefined : new FrameReplayer(application, true);
  return build(
    { title: basename(application.config.program), notes, frames, isFromStart: false, replayer },
    { ...job, first, last, replayed: Infinity },
  );
}

async function build(
  { title, notes, frames, isFromStart, replayer }: Material,
  options: ReportOptions,
): Promise<Report> {
  const { first, last, replayed, rules = RULES } = options;
  const checklist = new Checklist(rules, isFromStart);
  const timeline = new Timeline();
  const [statistics, details]: [FrameStatistics[], FrameDetail[]] = [[], []];
  let about = { api: '', recordedOn: '' };
  for (const frame of trackFrames(frames)) {
    const { number } = frame;
    const { api, renderer } = frame.contextOf(frame.steps.at(-1)!);
    about = { api: API_NAMES[api], recordedOn: renderer };
    options.signal?.throwIfAborted();
    options.progress?.(number / (last + 1), `Reading frame ${number}`);
    const isAhead = number < first + replayed;
    const listTimeline = isAhead ? timeline.add(frame) : undefined;
    const detail = replayer && isAhead && number >= first ? await replayer.replay(frame, options) : undefined;
    const measures = detail?.draws.map(({ measure }) => measure);
    if (detail) details.push({ ...detail, timeline: listTimeline!() });
    if (number >= first) statistics.push(statisticsOf(frame, measures));
    checklist.check(frame, number === last, measures, number >= first);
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
