/** What the code lenses ask the editor to do. Each takes the URI of the shader to run, then a `LensPlace`. */
export const DEBUG_COMMAND = 'shadertap.debugShader';
export const HISTOGRAM_COMMAND = 'shadertap.showHistogram';

export interface LensPlace {
  readonly uri: string;
  /** Counted from 1. */
  readonly line: number;
}
