import { useEffect, useState } from 'preact/hooks';
import type { QueryRows } from '../../protocol.js';
import { ask } from '../bridge.js';

/** Faster than this, nobody could read them, and each refresh holds the application. */
const REST_MS = 100;

export interface LiveRows {
  readonly rows: QueryRows;
  /** Set while they are of a shader file as it was. */
  readonly isStale: boolean;
  /** Why they could not be refreshed. */
  readonly failure?: string;
}

/**
 * A result that rests on views, as the latest frame has it.
 * @param pictureKey Given for a shader file, whose frames come only when the user changes something.
 */
export function useLiveRows(first: QueryRows, isWanted: boolean, pictureKey: string | undefined): LiveRows {
  const [latest, setLatest] = useState<Omit<LiveRows, 'isStale'> & { key?: string }>({ rows: first, key: pictureKey });
  const { rows, failure } = latest;
  const isStale = rows.live !== undefined && latest.key !== pictureKey;
  const isDue = isWanted && rows.live && (pictureKey === undefined ? failure === undefined : isStale);
  useEffect(() => {
    if (!isDue) return undefined;
    const controller = new AbortController();
    const refresh = (): void =>
      void ask('laterRows', { turn: rows.live!.turn }, controller.signal).then(
        (later) => setLatest({ rows: later, key: pictureKey }),
        ({ message }: Error) => setLatest({ rows, key: pictureKey, failure: message }),
      );
    const timer = setTimeout(refresh, REST_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [latest, Boolean(isDue), pictureKey]);
  return { rows, isStale, failure };
}
