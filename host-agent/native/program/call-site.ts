import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Stack } from '../../application/frames.js';

const FIXED_ADDRESSES = 2;
const known = new Map<number, string | undefined>();

/** Looked up only when it is read. It is empty unless the program has debugging information, and binutils is installed. */
export function callSite(process: number, returnAddress: number): Stack {
  return {
    get stack() {
      if (!known.has(returnAddress)) known.set(returnAddress, lookUp(process, returnAddress - 1));
      return known.get(returnAddress);
    },
  };
}

function lookUp(process: number, address: number): string | undefined {
  try {
    const mappings = [
      ...readFileSync(`/proc/${process}/maps`, 'utf8').matchAll(/^(\w+)-(\w+)(?: \S+){4} +(\/.*)$/gm),
    ].map(([, from, to, path]) => ({ from: parseInt(from, 16), to: parseInt(to, 16), path }));
    const { path } = mappings.find(({ from, to }) => from <= address && address < to)!;
    const base = elfType(path) === FIXED_ADDRESSES ? 0 : mappings.find((one) => one.path === path)!.from;
    const text = execFileSync('addr2line', ['-fiC', '-e', path, (address - base).toString(16)], {
      encoding: 'utf8',
      stdio: 'pipe',
    });
    return [...text.matchAll(/^(.*)\n(\/.*):(\d+)/gm)]
      .map(([, name, file, line]) => `at ${name.replace(/\(.*/, '')} (${file}:${line}:1)`)
      .join('\n');
  } catch {
    return undefined;
  }
}

function elfType(path: string): number {
  const [file, type] = [openSync(path, 'r'), new Uint16Array(1)];
  readSync(file, type, 0, 2, 16);
  closeSync(file);
  return type[0];
}
