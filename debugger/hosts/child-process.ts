import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import { assetPath } from './assets.js';
import type { HostProcess } from './host.js';
import { killTree, removeFolder, type Charge } from './kill-tree.js';

export interface ChildOptions {
  readonly name: string;
  readonly env: Readonly<Record<string, string>>;
  /** Pipes to open after the three standard streams. */
  readonly extraPipes?: number;
  /** Removed once the process has ended. */
  readonly folder?: string;
  readonly signal?: NodeJS.Signals;
}

/** In VS Code, the executable that runs us is Node only with this set. */
export const AS_NODE = { ELECTRON_RUN_AS_NODE: '1' };

/** Starts a process that cannot outlive this one. */
export function startChild(
  command: string,
  args: readonly string[],
  options: ChildOptions,
): HostProcess & { child: ChildProcess } {
  const { name, env, extraPipes = 0, folder, signal = 'SIGKILL' } = options;
  const stdio: StdioOptions = ['ignore', 'ignore', 'pipe', ...Array<'pipe'>(extraPipes).fill('pipe')];
  const inherited = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  const child = spawn(command, args, {
    stdio,
    env: { ...inherited, ...env },
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  let lastWords = '';
  child.stderr!.on('data', (chunk: Buffer) => (lastWords = (lastWords + chunk.toString()).slice(-1000)));
  for (const pipe of child.stdio) pipe?.on('error', () => undefined);

  const charge: Charge = { pid: child.pid ?? 0, signal, folder };
  const warden = child.pid === undefined ? undefined : startWarden(charge);
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('exit', (code, cause) => {
      // Its last words may still be in the pipe.
      setImmediate(() => resolve(`${cause ?? `exit status ${code}`}. ${lastWords.trim().split('\n').at(-1)}`.trim()));
    });
  });

  let stopping: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    if (warden) killTree(charge);
    await ended;
    removeFolder(charge);
    warden?.kill('SIGKILL');
    for (const pipe of child.stdio) pipe?.destroy();
  };
  return { name, child, ended, stop: () => (stopping ??= stop()) };
}

function startWarden(charge: Charge): ChildProcess {
  const warden = spawn(process.execPath, [assetPath('warden.js'), JSON.stringify(charge)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, ...AS_NODE },
    detached: true,
    windowsHide: true,
  });
  return warden.on('error', () => undefined);
}
