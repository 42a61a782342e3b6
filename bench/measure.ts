import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folder = mkdtempSync(join(tmpdir(), 'st-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
let written = 0;

export const quiet = { warn() {}, inform() {}, log() {} };

/** Saves a shader, and finds the line that it marks with "// stop". */
export function saved(text, extension = 'frag') {
  const program = join(folder, `${written++}.${extension}`);
  writeFileSync(program, text);
  const lines = text.split('\n');
  return { program, lines: lines.length, line: lines.findIndex((line) => line.includes('// stop')) + 1 };
}

export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function medianOf(count, measure) {
  const values = [];
  while (values.length < count) values.push(await measure(values.length));
  return median(values);
}

/** The peak where the system records one, else the present size. */
export function megabytesOf(pid) {
  const status = `/proc/${pid}/status`;
  const kilobytes = existsSync(status)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]
    : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)]);
  return Number(kilobytes) / 1024;
}

export const ms = (value) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;

/** Prints a figure beside its target. A miss makes the run fail. */
export function report(name, value, { atMost = Infinity, atLeast = -Infinity }, detail = '') {
  const isMet = value <= atMost && value >= atLeast;
  const target = atMost < Infinity ? `≤ ${atMost}` : `≥ ${atLeast}`;
  console.log(
    `${isMet ? 'ok  ' : 'MISS'} ${name}: ${Number(value.toFixed(2))} (target ${target})${detail && `  [${detail}]`}`,
  );
  if (!isMet) process.exitCode = 1;
}
