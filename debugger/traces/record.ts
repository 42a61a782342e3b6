import { basename } from 'node:path';
import { IDLE_PLAN, type Recording } from '../../host-agent/application-protocol.js';
import { LOST_CONTEXT, noWebGl, waitedFor, type Application } from '../application/application.js';
import type { Hold, Place } from '../application/hold.js';
import { DebugError } from '../errors.js';
import type { Job } from '../job.js';
import { programKind } from '../program-kind.js';
import { RecordingStream } from './recording-stream.js';
import { TraceWriter, type Recorded } from './trace-writer.js';

/** An agent may still have frames to deliver for this long after its program has ended. */
const LAST_DELIVERY_SECONDS = 3;

export interface RecordOptions extends Job {
  /** Default: until the application ends, or draws nothing for `timeout` seconds. */
  readonly frames?: number;
  readonly isSync?: boolean;
  warn(text: string): void;
  /** Has the application held at the end of each frame. */
  frameEnd?(hold: Hold): Promise<void>;
}

/** The file is replaced once there is a whole frame to put in it. Aborting the job ends the recording in good order. */
export async function record(application: Application, path: string, options: RecordOptions): Promise<Recorded> {
  const { config } = application;
  const writer = new TraceWriter(path, {
    program: basename(config.program),
    isSync: options.isSync ?? false,
    isFromStart: true,
  });
  const recording = new TraceRecording(application, writer, options);
  try {
    await recording.run();
  } catch (error) {
    if (programKind(config) === 'executable') await recording.takeLastDelivery();
    if (!recording.hasCalls) {
      writer.abandon();
      throw error;
    }
    await recording.write();
    writer.finish();
    throw error instanceof DebugError ? new DebugError(`${error.message} The trace has what came before.`) : error;
  }
  if (!recording.hasCalls) {
    writer.abandon();
    const cause = application.hasHadRealms
      ? 'The application has drawn nothing, so there is no trace.'
      : noWebGl(config);
    throw new DebugError(recording.hasTimedOut ? `${cause} ${waitedFor(config)}` : cause);
  }
  return writer.finish();
}

class TraceRecording {
  hasTimedOut = false;
  /** With the frames that each has delivered. */
  private readonly sources = new Map<Place, { stream: RecordingStream; frames: number }>();
  private readonly waiting: { stream: RecordingStream; recording: Recording }[] = [];
  private delivered = 0;
  private lastFrameAt = performance.now();
  private endedAt: number | undefined;

  constructor(
    private readonly application: Application,
    private readonly writer: TraceWriter,
    private readonly options: RecordOptions,
  ) {}

  get hasCalls(): boolean {
    return this.delivered > 0 || (this.options.isSync === true && this.writer.rawBytes > 0);
  }

  async run(): Promise<void> {
    const { application, options } = this;
    const { frames = Infinity, isSync = false, signal } = options;
    await application.run<true>({
      plan: (place) => {
        // The frame that completes the trace, if no other realm draws meanwhile.
        const last = (this.sources.get(place)?.frames ?? 0) + frames - this.delivered - 1;
        const isEager = application.places.length > 1 || options.frameEnd !== undefined;
        return {
          ...IDLE_PLAN,
          record: { isSync, isEager },
          frameEnd: options.frameEnd ? 0 : isEager || last === Infinity ? undefined : last,
        };
      },
      arrive: async (hold) => {
        if (hold.event.at === 'lost') throw new DebugError(LOST_CONTEXT);
        if (hold.event.recording) this.take(hold.place, hold.event.recording);
        if (isSync) await this.write();
        if (hold.event.at === 'frameEnd') await options.frameEnd?.(hold);
        return this.delivered >= frames || signal?.aborted || undefined;
      },
      released: () => this.write(),
      mindsSilence: () => true,
      silent: ({ seconds }) => {
        const since = (time: number): number => (performance.now() - time) / 1000;
        const { endedAt, lastFrameAt } = this;
        this.hasTimedOut = endedAt === undefined && Math.min(seconds, since(lastFrameAt)) >= application.config.timeout;
        const isDrained =
          endedAt !== undefined && (application.places.length === 0 || since(endedAt) > LAST_DELIVERY_SECONDS);
        return Promise.resolve(this.hasTimedOut || isDrained || signal?.aborted || undefined);
      },
      ended: () => {
        this.endedAt = performance.now();
        return Promise.resolve(
          application.places.length === 0 || /^https?:|\.html?/.test(application.config.program) || undefined,
        );
      },
    });
    await this.write();
  }

  /** A native program's agent outlives a crash, and has the frames before it. */
  async takeLastDelivery(): Promise<void> {
    this.endedAt = performance.now();
    await this.run().catch(() => undefined);
  }

  async write(): Promise<void> {
    const { writer, options } = this;
    for (const { stream, recording } of this.waiting.splice(0)) {
      await stream.write(recording, options.frames);
      options.progress?.(options.frames ? writer.frames / options.frames : 0, `Recording frame ${writer.frames}`);
    }
  }

  private take(place: Place, recording: Recording): void {
    const { sources, writer, application } = this;
    const source = sources.get(place) ?? {
      stream: new RecordingStream(writer, sources.size, (stack) => siteText(application, stack, place)),
      frames: 0,
    };
    const frames = recording.batches.filter(({ endsFrame }) => endsFrame).length;
    sources.set(place, source);
    source.frames += frames;
    this.delivered += frames;
    if (recording.batches.length > 0) this.lastFrameAt = performance.now();
    for (const warning of recording.warnings) this.options.warn(warning);
    this.waiting.push({ stream: source.stream, recording });
  }
}

/** In the user's own files, through source maps. */
export async function siteText({ callSites }: Application, stack: string, { realm }: Place): Promise<string> {
  const frames = await callSites.frames(stack, realm.url);
  return frames
    .map(
      ({ name, path, url, line, column }) =>
        `at ${name} (${path ?? url.replace(/\w{32}\.localhost/, 'localhost')}:${line}:${column})`,
    )
    .join('\n');
}
