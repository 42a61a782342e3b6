import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { DebugClient } from '@vscode/debugadapter-testsupport';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** A client of the real adapter process. */
export class Adapter extends DebugClient {
  output = [];

  constructor(env = {}) {
    super(process.execPath, CLI, 'shadertap');
    this.defaultTimeout = 120_000;
    this.process = spawn(process.execPath, [CLI, 'dap'], {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { ...process.env, ...env },
    });
    this.exit = once(this.process, 'exit');
    this.connect(this.process.stdout, this.process.stdin);
    this.on('output', ({ body }) => this.output.push(body.output));
  }

  async ask(command, args = {}) {
    return (await this.send(command, command === 'launch' ? args : { threadId: 1, ...args })).body;
  }

  /** Sends a request, and returns the body of the stop that follows, with the stack. */
  async move(command, args) {
    const [[{ body }]] = await Promise.all([once(this, 'stopped'), this.ask(command, args)]);
    const { stackFrames } = await this.ask('stackTrace');
    return { ...body, frames: stackFrames, ...stackFrames[0] };
  }

  async open(fields, client = {}) {
    await this.ask('initialize', { adapterID: 'shadertap', pathFormat: 'path', ...client });
    await this.ask('launch', fields);
  }

  async runTo(fields, breakpoints = []) {
    await this.open(fields);
    await this.ask('setBreakpoints', { source: { path: fields.program }, breakpoints });
    return this.move('configurationDone');
  }

  async children({ variablesReference }, paging) {
    return (await this.ask('variables', { variablesReference, ...paging })).variables;
  }

  async locals(frameId) {
    return this.children((await this.ask('scopes', { frameId })).scopes[0]);
  }

  async close() {
    this.process.stdin.end();
    await this.exit;
  }
}
