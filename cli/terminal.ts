import type { Job } from '../debugger/job.js';

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write('\x1b[K');
}

export function tell(text: string): void {
  clearProgress();
  process.stderr.write(`${text}\n`);
}

/** Where there is no terminal to write over, a line comes this often. */
const LINE_EVERY_MS = 3_000;
const REDRAW_MS = 50;
let lastProgress = performance.now();

export const PROGRESS: Job = {
  progress(fraction, title) {
    const { isTTY } = process.stderr;
    if (performance.now() - lastProgress < (isTTY ? REDRAW_MS : LINE_EVERY_MS)) return;
    lastProgress = performance.now();
    process.stderr.write(
      `${title}…${fraction > 0 ? ` ${Math.round(fraction * 100)}%` : ''}${isTTY ? '\x1b[K\r' : '\n'}`,
    );
  },
};

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function tableOf(head: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const widths = head.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), title.length),
  );
  return [head, ...rows].map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}

export function printResult({ json }: { json?: boolean }, forPrograms: unknown, forPeople: readonly string[]): void {
  process.stdout.write(`${json ? JSON.stringify(forPrograms) : forPeople.join('\n')}\n`);
}
