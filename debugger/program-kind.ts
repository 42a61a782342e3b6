import { closeSync, openSync, readSync, statSync } from 'node:fs';

interface Launch {
  readonly program: string;
  readonly attach?: object;
  resolvePath?(path: string): string;
}

/** How ELF, Windows and Mach-O executables begin, and scripts that may start one. */
const EXECUTABLE = /^(7f454c46|4d5a9000|cffaedfe|cafebabe|2321)/;

/** What the launch field "program" names. An attach configuration has none, and is always for a page. */
export function programKind({
  program,
  attach,
  resolvePath,
}: Launch): 'shader' | 'page' | 'script' | 'executable' | 'trace' {
  if (attach || /^https?:|\.html?([?#].*)?$/i.test(program)) return 'page';
  if (/\.sttrace$/i.test(program)) return 'trace';
  if (/\.[cm]?[jt]s$/i.test(program)) return 'script';
  return EXECUTABLE.test(firstBytes(resolvePath?.(program) ?? program)) ? 'executable' : 'shader';
}

function firstBytes(path: string): string {
  const bytes = Buffer.alloc(4);
  try {
    // A pipe would block.
    if (!statSync(path).isFile()) return '';
    const file = openSync(path, 'r');
    readSync(file, bytes);
    closeSync(file);
  } catch {
    // Reading it as a shader will say what is wrong.
  }
  return bytes.toString('hex');
}
