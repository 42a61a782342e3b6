import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Method, Methods } from '../protocol.js';
import { ask, type Progress } from './bridge.js';
import { IconButton } from './controls.js';

export interface View<Result> {
  /** Only ever the answer for the present key: an old picture under a new label would be a wrong value. */
  readonly data?: Result;
  /** Progress with a way to cancel, or the error. */
  readonly status: JSX.Element | null;
}

type Outcome<Result> = { key: string } & ({ data: Result } | { error: string });

/**
 * Asks for a view while it is wanted, and keeps the answer until `key` or the arguments change.
 * Work that is no longer wanted is cancelled.
 */
export function useView<M extends Method>(
  method: M,
  args: Methods[M][0],
  stateKey: string,
  isWanted: boolean,
): View<Methods[M][1]> {
  const key = `${stateKey} ${JSON.stringify(args)}`;
  const [outcome, setOutcome] = useState<Outcome<Methods[M][1]>>();
  const [progress, setProgress] = useState<Progress>();
  const current = outcome?.key === key ? outcome : undefined;
  const isWorking = isWanted && !current;

  useEffect(() => {
    if (!isWorking) return undefined;
    const controller = new AbortController();
    setProgress(undefined);
    ask(method, args, controller.signal, setProgress).then(
      (data) => setOutcome({ key, data }),
      ({ message }: Error) => setOutcome({ key, error: message }),
    );
    return () => controller.abort();
  }, [key, isWorking]);

  if (current && 'data' in current) return { data: current.data, status: null };
  if (!isWanted) return { status: null };
  const status = current ? (
    <div class="status" role="alert">
      <span class="message">{current.error}</span>
      <IconButton icon="refresh" label="Try again" onClick={() => setOutcome(undefined)} />
    </div>
  ) : (
    <div class="status" role="status">
      <span>{progress?.title ?? 'Working'}…</span>
      <progress value={progress?.fraction || undefined} />
      <IconButton icon="close" label="Cancel" onClick={() => setOutcome({ key, error: 'Cancelled.' })} />
    </div>
  );
  return { status };
}
