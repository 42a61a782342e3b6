import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';

/** What must not outlive the debugger. */
export interface Charge {
  readonly pid: number;
  readonly signal: NodeJS.Signals;
  /** Removed once the process has ended. */
  readonly folder?: string;
  /** How many of its pipes the warden shares. */
  readonly pipes: number;
  /** What the warden writes to the second of them, a browser's command pipe, if the process is to go on alone. */
  readonly farewell?: string;
}

/** Ends a process that was started as the leader of its own group, with all that it started. */
export function killTree({ pid, signal }: Charge): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
    return;
  }
  try {
    process.kill(-pid, signal);
  } catch {
    // It has already ended.
  }
}

export function removeFolder({ folder }: Charge): void {
  try {
    if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 10, retryDelay: 50 });
  } catch {
    // A temporary folder that is still locked is left to the system.
  }
}
