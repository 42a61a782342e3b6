/** The agent for a native program, beside it in a process of its own. */
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { NativeAgent } from '../native/program/native-agent.js';
import { ProgramLine } from '../native/program/program-line.js';
import { FUNCTIONS } from '../native/registry.js';
import { SharedPage } from '../native/program/shared-page.js';
import { connectByWorker, relayIfAsked } from './relay.js';

function serve(folder: string, url: string): void {
  // The debugger starts the program when it hears from us, so these come first.
  const [line, page] = [new ProgramLine(join(folder, 'line')), new SharedPage(join(folder, 'page'))];
  page.setGates(FUNCTIONS, []);
  const agent = new NativeAgent(line, page, connectByWorker(url));
  setImmediate(() => {
    agent.serve();
    process.exit();
  });
}

if (isMainThread) serve(process.env.SHADERTAP_FOLDER!, process.env.SHADERTAP_AGENT_URL!);
else relayIfAsked();
