/** The frame of a .sttrace file. docs/trace-format.md describes it. */

export const MAGIC = Buffer.from('\x89STTRACE', 'latin1');
export const FORMAT_VERSION = 1;
export const START_BYTES = MAGIC.length + 4;

/** A chunk begins with its kind, and the sizes of its contents as stored and as unpacked. */
export const CHUNK_HEAD_BYTES = 9;
export const CHUNKS = { header: 0x48, blob: 0x42, calls: 0x43, frame: 0x46, end: 0x45 } as const;

/** The calls of each chunk are packed with the end of those before them as a dictionary. */
export const DICTIONARY_BYTES = 32_768;

export interface TraceHeader {
  /** The name of what was recorded. */
  readonly program: string;
  /** Whether each call was written before it ran. Calls after the last whole frame then count as a frame. */
  readonly isSync: boolean;
  /** False where calls have been left out, so that nothing follows from one's absence. */
  readonly isFromStart: boolean;
}

/** Changes the path in each line of a call site. */
export function mapSitePaths(site: string, change: (path: string) => string): string {
  return site.replace(
    /^(at .*? \()(?![a-z]{2,}:)(.*)(:\d+:\d+\))$/gm,
    (_, head: string, path: string, tail: string) => head + change(path) + tail,
  );
}
