import { DebugError } from './errors.js';

export class SchedulingError extends DebugError {
  constructor(what: string) {
    super(
      `${what} depends on how the driver schedules invocations, and differs from one replay to the next. No consistent run can be shown.`,
    );
  }
}

/** Remembers what each invocation learnt from the others in its first replay, and holds later replays to that. */
export class Fingerprints {
  private readonly known = new Map<number, number>();

  /** Gives the first invocation that ran differently. A replay that read nothing shared, as a calculator's, has 0. */
  firstChanged(first: number, count: number, fingerprints: Uint32Array): number | undefined {
    for (const [at, fingerprint] of fingerprints.entries()) {
      const index = first + (at % count);
      if (fingerprint === 0) continue;
      if ((this.known.get(index) ?? fingerprint) !== fingerprint) return index;
      this.known.set(index, fingerprint);
    }
    return undefined;
  }
}
