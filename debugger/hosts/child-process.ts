import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import type { Socket } from 'node:net';
import { assetPath } from './assets.js';
import type { HostProcess } from './host.js';
import { killTree, removeFolder, type Charge } from './kill-tree.js';

export interface ChildOptions extends Pick<Charge, 'folder' | 'farewell'> {
  readonly name: string;
  readonly env: Readonly<Record<string, string>>;
  readonly cwd?: string;
  /** Pipes to open after the three standard streams. */
  readonly extraPipes?: number;
  readonly signal?: NodeJS.Signals;
  readonly output?: (text: string, stream: 'stdout' | 'stderr') => void;
}

export interface Child extends HostProcess {
  readonly child: ChildProcess;
  /** Should this process die, the child stays for as long as that one runs, which is itself by default. */
  spare(pid?: number): void;
  /** Lets it go on without us. */
  leave(): void;
}

/** In VS Code, the executable that runs us is Node only with this set. */
export const AS_NODE = { ELECTRON_RUN_AS_NODE: '1' };

/** What a process wrote just before it ended may still be in its pipes, which its own children may keep open. */
const LAST_WORDS_MS = 200;

/** Starts a process that cannot outlive this one, unless it is spared. */
export function startChild(command: string, args: readonly string[], options: ChildOptions): Child {
  const { name, env, cwd, extraPipes = 0, folder, farewell, signal = 'SIGKILL', output } = options;
  const stdio: StdioOptions = ['ignore', output ? 'pipe' : 'ignore', 'pipe', ...Array<'pipe'>(extraPipes).fill('pipe')];
  const inherited = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  const child = spawn(command, args, {
    stdio,
    cwd,
    env: { ...inherited, ...env },
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  const pipes = child.stdio.filter(Boolean) as Socket[];
  const shared = output || farewell ? pipes : [];
  const charge: Charge = { pid: child.pid ?? 0, signal, folder, farewell, pipes: shared.length };
  const warden = child.pid === undefined ? undefined : startWarden(charge, shared);

  let lastWords = '';
  for (const pipe of pipes) pipe.on('error', () => undefined);
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]
      ?.setEncoding('utf8')
      .on('data', (text: string) => {
        if (output) output(text, stream);
        else lastWords = (lastWords + text).slice(-1000);
      })
      .resume();
  }
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('exit', (code, cause) => {
      const report = (): void =>
        resolve(`${cause ?? `exit status ${code}`}. ${lastWords.trim().split('\n').at(-1)}`.trim());
      if (output) setTimeout(report, LAST_WORDS_MS);
      else setImmediate(report);
    });
  });

  let stopping: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    if (warden) killTree(charge);
    await ended;
    removeFolder(charge);
    warden?.kill('SIGKILL');
    for (const pipe of pipes) pipe.destroy();
  };
  const spare = (pid = child.pid): void => void warden?.stdin!.write(`${pid}\n`);
  const leave = (): void => {
    spare();
    for (const pipe of pipes) pipe.destroy();
    warden?.stdin!.end();
    for (const process of [child, warden]) process?.unref();
  };
  return { name, child, ended, spare, leave, stop: () => (stopping ??= stop()) };
}

function startWarden(charge: Charge, pipes: readonly Socket[]): ChildProcess {
  const warden = spawn(process.execPath, [assetPath('warden.js'), JSON.stringify(charge)], {
    stdio: ['pipe', 'ignore', 'ignore', ...pipes],
    env: { ...process.env, ...AS_NODE },
    detached: true,
    windowsHide: true,
  });
  warden.stdin!.on('error', () => undefined);
  return warden.on('error', () => undefined);
}
