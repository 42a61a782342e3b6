import { execFile } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { startDisplayIfNeeded } from '../debugger/hosts/headless-gl.js';
import { saved } from './measure.js';

const SLICE_MS = 100;

export async function run(command, args, env) {
  const { stdout, stderr } = await promisify(execFile)(command, args, { env: { ...process.env, ...env } });
  return stdout + stderr;
}

function signal(pidFile, name) {
  try {
    if (existsSync(pidFile)) process.kill(Number(readFileSync(pidFile, 'utf8')) || NaN, name);
  } catch {
    // It has not started yet, or has ended.
  }
}

/**
 * The frame rate of one glmark2 scene, run in each of several ways. The machine's speed drifts by more than what is
 * measured, so all run at once and take turns in short slices.
 * @param ways Each takes a program, its arguments and its environment, and gives its output.
 */
export async function frameRates(ways, scene, size, seconds) {
  const display = await startDisplayIfNeeded({}, '1024x768');
  const runs = Object.values(ways).map((way) => {
    const { program } = saved('#!/bin/sh\necho $$ > "$0.pid"\nexec glmark2 "$@"\n', 'sh');
    chmodSync(program, 0o755);
    const args = [`--size=${size}`, `--benchmark=${scene}:duration=${seconds * Object.keys(ways).length}`];
    return { pidFile: `${program}.pid`, output: way(program, args, display?.env) };
  });
  let isDone = false;
  const outputs = Promise.all(runs.map(({ output }) => output)).finally(() => (isDone = true));
  for (let turn = 0; !isDone; turn++) {
    runs.forEach(({ pidFile }, index) => signal(pidFile, index === turn % runs.length ? 'SIGCONT' : 'SIGSTOP'));
    await setTimeout(SLICE_MS);
  }
  for (const { pidFile } of runs) rmSync(pidFile);
  await display?.stop();
  const rates = (await outputs).map((text) => (1000 / Number(/FrameTime: ([\d.]+)/.exec(text)[1])) * runs.length);
  return Object.fromEntries(Object.keys(ways).map((name, index) => [name, rates[index]]));
}

/** Each way's frame rate over the plain one's, as a mean over the scenes and a text that has them all. */
export function ratiosOf(rates) {
  const ratios = (name) => rates.map((one) => one[name] / one.plain);
  const mean = (name) => ratios(name).reduce((sum, ratio) => sum + ratio) / rates.length;
  const list = (name) => ratios(name).map((ratio) => ratio.toFixed(2));
  const others = Object.keys(rates[0])
    .slice(1)
    .map((name) => `${name} ${mean(name).toFixed(2)} (${list(name).join(', ')})`);
  return {
    mean,
    text: [`plain ${rates.map(({ plain }) => Math.round(plain)).join(', ')} a second`, ...others].join('; '),
  };
}
