import { readdirSync, readFileSync } from 'node:fs';

function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

const statOf = (pid) =>
  read(pid, 'stat')
    .replace(/^.*\) /, '')
    .split(' ');

export function isRunning(pid) {
  return !['', 'Z'].includes(statOf(pid)[0]);
}

export function commandLine(pid) {
  return read(pid, 'cmdline').replaceAll('\0', ' ');
}

const allProcesses = () =>
  readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(Number);

export function descendantsOf(pid) {
  return allProcesses()
    .filter((other) => Number(statOf(other)[1]) === pid)
    .flatMap((child) => [child, ...descendantsOf(child)]);
}

/** Finds those that have left their parent too. */
export function processesWithEnv(text) {
  return allProcesses().filter((pid) => read(pid, 'environ').includes(text));
}
