/** A process that waits for the debugger's end of a pipe to close, as it does even on SIGKILL, and then cleans up. */
import { killTree, removeFolder, type Charge } from './kill-tree.js';

const charge = JSON.parse(process.argv[2]) as Charge;
process.stdin.resume().on('close', () => {
  killTree(charge);
  setTimeout(() => removeFolder(charge), 100);
});
