const FIRST_LIMIT = 4_000;
const GROWTH = 8;

/**
 * The loop limit for replays of many invocations. It starts low and grows as they turn out to need more,
 * because an endless loop in every pixel would take hours at the real limit.
 */
export class FrameBudget {
  limit: number;
  private hasMetEndlessLoop = false;

  constructor(private readonly realLimit: number) {
    this.limit = Math.min(FIRST_LIMIT, realLimit);
  }

  get canGrow(): boolean {
    return this.limit < this.realLimit && !this.hasMetEndlessLoop;
  }

  /** An invocation did not end within `limit`, and has been tried alone at the real one. */
  exceeded(limit: number, isEndless: boolean): void {
    if (isEndless) this.hasMetEndlessLoop = true;
    else this.limit = Math.max(this.limit, Math.min(limit * GROWTH, this.realLimit));
  }
}
