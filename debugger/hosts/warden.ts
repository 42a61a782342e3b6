/** A process that waits for the debugger's end of a pipe to close, as it does even on SIGKILL, and then cleans up. */
import { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { killTree, removeFolder, type Charge } from './kill-tree.js';

const POLL_MS = 300;
const charge = JSON.parse(process.argv[2]) as Charge;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function cleanUp(): void {
  killTree(charge);
  setTimeout(() => {
    removeFolder(charge);
    process.exit();
  }, 100);
}

/** An application goes on without the debugger. Its pipes are kept open and empty for it until it ends. */
function outwait(pid: number): void {
  const pipes = Array.from({ length: charge.pipes }, (_, index) =>
    new Socket({ fd: 3 + index }).on('error', () => undefined).resume(),
  );
  if (charge.farewell) pipes[1].write(charge.farewell);
  const timer = setInterval(() => {
    if (isRunning(pid)) return;
    clearInterval(timer);
    cleanUp();
  }, POLL_MS);
}

// The debugger writes the id of a process that is to be spared, if there is one.
void text(process.stdin).then((pids) => (pids ? outwait(parseInt(pids)) : cleanUp()));
