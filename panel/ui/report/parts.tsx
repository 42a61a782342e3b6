/** What the report's tabs have in common. */
import type { JSX } from 'preact';
import type { DrawReport, FrameDetail, Report } from '../../../analysis/report/data.js';
import { count } from '../context.js';
import { editor } from './editor.js';

export interface FrameProps {
  readonly report: Report;
  readonly detail: FrameDetail;
  readonly draw: number;
  choose(draw: number): void;
  /** Goes to the scrubber. */
  show(frame: number, draw?: number): void;
}

/** While a frame is being replayed, its details have fewer. */
export function drawCountOf({ frames }: Report, frame: number): number {
  return frames.find((one) => one.frame === frame)?.draws ?? 0;
}

export function countText(value: number | undefined): string {
  return value === undefined ? '–' : count(Number(value.toFixed(2)));
}

export function timeText(milliseconds: number | undefined): string {
  return milliseconds === undefined ? '–' : `${milliseconds.toFixed(3)} ms`;
}

export function Site({ site }: Pick<DrawReport, 'site'>): JSX.Element | null {
  if (!site) return null;
  const text = `${site.file.split(/[\\/]/).at(-1)}:${site.line}`;
  return editor ? (
    <button class="link" title={site.file} onClick={() => editor!.postMessage({ kind: 'reveal', ...site })}>
      {text}
    </button>
  ) : (
    <span class="hint" title={site.file}>
      {text}
    </span>
  );
}

export function Notes({ notes }: { notes: readonly string[] }): JSX.Element {
  return (
    <>
      {notes.map((note) => (
        <p class="note">{note}</p>
      ))}
    </>
  );
}
