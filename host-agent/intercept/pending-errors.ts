import { takeErrors, type GL } from '../context.js';
import type { Hooks } from './hook.js';

/** The application's errors, kept for it while the agent uses the driver's own flags. */
export class PendingErrors {
  /** How many there have been, and the last. */
  count = 0;
  latest = 0;
  private readonly codes = new Set<number>();

  constructor(private readonly gl: GL) {}

  get all(): number[] {
    return [...this.codes];
  }

  /** Moves the driver's errors here. */
  collect(): void {
    for (const code of takeErrors(this.gl)) this.raise(code);
  }

  /** Gives the function that forgets all errors from now until it is called. */
  setAside(): () => void {
    this.collect();
    const { all, count, latest } = this;
    return () => {
      takeErrors(this.gl);
      this.codes.clear();
      for (const code of all) this.codes.add(code);
      Object.assign(this, { count, latest });
    };
  }

  raise(code: number): void {
    this.codes.add(code);
    this.count++;
    this.latest = code;
  }

  next(): number {
    // An error that came again since is still one flag.
    if (this.codes.size > 0) this.collect();
    const [code = this.gl.getError()] = this.codes;
    this.codes.delete(code);
    return code;
  }
}

export const ERROR_HOOKS: Hooks = { getError: ({ errors }) => errors.next() };
