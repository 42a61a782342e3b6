import type { Job } from '../debugger/job.js';

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write('\x1b[K');
}

export function tell(text: string): void {
  clearProgress();
  process.stderr.write(`${text}\n`);
}

export const PROGRESS: Job = {
  progress(fraction, title) {
    if (process.stderr.isTTY) process.stderr.write(`${title}: ${Math.round(fraction * 100)}%\x1b[K\r`);
  },
};

export function printResult({ json }: { json?: boolean }, forPrograms: unknown, forPeople: readonly string[]): void {
  process.stdout.write(`${json ? JSON.stringify(forPrograms) : forPeople.join('\n')}\n`);
}
