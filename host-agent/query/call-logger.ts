/** Notes each call of a frame, with the state and the globals that a query names. */
import type { Plan } from '../application-protocol.js';
import { callText } from '../inspect/call-arguments.js';
import type { Call } from '../intercept/interceptor.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { CallLog, LoggedCall, Reading, Readings } from './exchanges.js';
import { globalNames, readGlobals } from './globals.js';
import { StateReader } from './readings.js';

/** These change no state, and asking the driver for it is slow. */
const ONLY_ASKS = /^(gl)?(get|is|check|create|draw(Arrays|Elements|Range)|clear$|flush|finish)/i;

const realNow = performance.now.bind(performance);

/** Gives those readings that differ from the last. */
class Changes {
  private readonly last = new Map<string, string>();

  of(readings: Readings): Readings {
    const keyOf = (one: Reading | null): string => (one ? [one.type, one.numbers, one.texts].join(' ') : '');
    const gone = [...this.last.keys()].filter((name) => !Object.hasOwn(readings, name));
    const changed = [...Object.entries(readings), ...gone.map((name) => [name, null] as const)].filter(
      ([name, reading]) => keyOf(reading) !== (this.last.get(name) ?? ''),
    );
    for (const [name, reading] of changed) this.last.set(name, keyOf(reading));
    return Object.fromEntries(changed);
  }

  /** The same for the same readings of these paths. */
  keysOf(paths: readonly (readonly string[])[]): string[] {
    return paths.flat().map((name) => this.last.get(name) ?? '');
  }
}

export class CallLogger {
  private readonly calls: LoggedCall[] = [];
  private readonly readers = new Map<TrackedContext, StateReader>();
  private readonly changes = { state: new Changes(), globals: new Changes() };
  /** It is for the debugger, and must not reach the application. */
  private failure: Error | undefined;
  private lastContext: TrackedContext | undefined;
  /** When the frame's first call was made, moved on by all the time that the agent has taken since. */
  private start: number | undefined;

  /** The latest draw, with a key of its deciders and one of those of the draw before. */
  private latest: { readonly draw: number; readonly key: string; readonly keyBefore?: string } | undefined;
  /** For each key, the first draw that may be wanted. */
  private readonly nextChances = new Map<string, number>();

  constructor(readonly wanted: NonNullable<Plan['log']>) {}

  /** Whether the debugger has said that it wants no draw like the latest. A hold costs far more than a draw. */
  get isPassedOver(): boolean {
    const { latest, wanted } = this;
    if (!latest || (wanted.deciders!.hasDrawBefore && latest.key !== latest.keyBefore)) return false;
    return latest.draw < (this.nextChances.get(latest.key) ?? 0);
  }

  passOver({ like, until }: NonNullable<Plan['passing']>): void {
    if (this.latest?.draw === like) this.nextChances.set(this.latest.key, until);
  }

  /** A draw is noted before it runs, so that it is known where it is held. Any other call is noted with what it leaves. */
  follow(call: Call, draw: number | undefined, stack: () => string | undefined, run: () => unknown): unknown {
    const time = realNow() - (this.start ??= realNow());
    const note = (): void => {
      const resume = this.pause();
      try {
        this.note(call, {
          draw,
          time: Math.max(0, Number(time.toFixed(3))),
          stack: this.wanted.hasStacks ? stack() : undefined,
        });
      } catch (error) {
        this.failure ??= new Error(`the state at ${call.name} cannot be read: ${(error as Error).message}`);
      }
      resume();
    };
    if (call.isDraw) note();
    const result = run();
    if (!call.isDraw) note();
    return result;
  }

  /** Returns the function that starts its clock again. */
  pause(): () => void {
    const since = realNow();
    return () => void (this.start &&= this.start + realNow() - since);
  }

  /** The calls since the last time. */
  take(): CallLog {
    if (this.failure) throw this.failure;
    return {
      calls: this.calls.splice(0),
      stateNames: [...this.readers.values()].flatMap(({ names }) => [...names]),
      globalNames: this.wanted.globals.length > 0 ? globalNames() : [],
    };
  }

  private note(call: Call, facts: Pick<LoggedCall, 'draw' | 'time' | 'stack'>): void {
    const { context, name } = call;
    const reader = this.readers.get(context) ?? this.readers.set(context, new StateReader(context)).get(context)!;
    const isSame = context === this.lastContext && ONLY_ASKS.test(name) && !reader.hasReadBuffers;
    this.lastContext = context;
    this.calls.push({
      ...{ ...callText(call), ...facts },
      state: isSame ? {} : this.changes.state.of(reader.read(this.wanted.state)),
      globals: this.changes.globals.of(readGlobals(this.wanted.globals)),
    });
    if (facts.draw !== undefined) this.noteDeciders(facts.draw, this.calls.at(-1)!);
  }

  private noteDeciders(draw: number, { name, args, stack }: LoggedCall): void {
    const {
      changes,
      wanted: { deciders },
    } = this;
    if (!deciders) return;
    const key = JSON.stringify([
      name,
      deciders.hasArguments && args,
      deciders.hasStacks && stack,
      changes.state.keysOf(deciders.state),
      changes.globals.keysOf(deciders.globals),
    ]);
    this.latest = { draw, key, keyBefore: this.latest?.key };
  }
}
