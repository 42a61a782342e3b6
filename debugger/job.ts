/** How long work is watched and stopped. */
export interface Job {
  readonly signal?: AbortSignal;
  /** @param fraction From 0 to 1. */
  readonly progress?: (fraction: number, title: string) => void;
}
