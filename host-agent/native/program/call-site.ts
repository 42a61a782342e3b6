import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Stack } from '../../application/frames.js';

const FIXED_ADDRESSES = 2;
const known = new Map<number, string | undefined>();
/** Files that have nothing to look up. */
const stripped = new Set<string>();

/** Looked up only when it is read. It is empty unless the program has debugging information, and binutils is installed. */
export function callSite(process: number, returnAddress: number): Stack {
  return {
    get stack() {
      return callSites(process, [returnAddress])[0];
    },
  };
}

export function callSites(process: number, returnAddresses: readonly number[]): (string | undefined)[] {
  const fresh = [...new Set(returnAddresses.filter((address) => !known.has(address)))];
  for (const address of fresh) known.set(address, undefined);
  try {
    if (fresh.length > 0) lookUp(process, fresh);
  } catch {
    // They stay unknown.
  }
  return returnAddresses.map((address) => known.get(address));
}

function lookUp(process: number, addresses: readonly number[]): void {
  const mappings = [
    ...readFileSync(`/proc/${process}/maps`, 'utf8').matchAll(/^(\w+)-(\w+)(?: \S+){4} +(\/.*)$/gm),
  ].map(([, from, to, path]) => ({ from: parseInt(from, 16), to: parseInt(to, 16), path }));
  const pathOf = (address: number): string | undefined =>
    mappings.find(({ from, to }) => from < address && address <= to)?.path;
  for (const path of new Set(addresses.flatMap((address) => pathOf(address) ?? []))) {
    if (stripped.has(path)) continue;
    const own = addresses.filter((address) => pathOf(address) === path);
    const base = elfType(path) === FIXED_ADDRESSES ? 0 : mappings.find((one) => one.path === path)!.from;
    const offsets = own.map((address) => (address - 1 - base).toString(16));
    const text = execFileSync('addr2line', ['-afiC', '-e', path, ...offsets], { encoding: 'utf8', stdio: 'pipe' });
    text
      .split(/^0x\w+\n/m)
      .slice(1)
      .forEach((part, index) => {
        const frames = [...part.matchAll(/^(.*)\n(\/.*):(\d+)/gm)];
        known.set(
          own[index],
          frames.map(([, name, file, line]) => `at ${name.replace(/\(.*/, '')} (${file}:${line}:1)`).join('\n') ||
            undefined,
        );
      });
    if (!readFileSync(path).includes('debug_line') && own.every((address) => !known.get(address))) stripped.add(path);
  }
}

function elfType(path: string): number {
  const [file, type] = [openSync(path, 'r'), new Uint16Array(1)];
  readSync(file, type, 0, 2, 16);
  closeSync(file);
  return type[0];
}
