import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { lookup } from 'mrmime';
import { afterEach, expect, onTestFinished } from 'vitest';
import { Adapter } from './adapter.js';
import { launchBrowser } from './browser.js';
import { CLI, folderWith, lineOf, ROOT, withoutProgress } from './files.js';

export const APPS = join(ROOT, 'test/apps');

const HELPERS = readFileSync(join(APPS, 'gl.js'), 'utf8');
export const IMPORTS = `import { ${[...HELPERS.matchAll(/export (?:const|function) (\w+)/g)].map(([, name]) => name)} } from './gl.js';`;

/** A folder with index.html, whose main.js has the helpers of test/apps/gl.js in its first line. */
export function pageWith(script, files = {}) {
  const html = '<!doctype html><script type="module" src="main.js"></script>';
  return folderWith({ 'index.html': html, 'gl.js': HELPERS, 'main.js': `${IMPORTS}\n${script}`, ...files });
}

/** Serves a folder on loopback until the test ends, and gives its address. */
export async function serve(folder, headers = {}, asked = []) {
  const server = createServer(({ url }, response) => {
    asked.push(url);
    const path = join(folder, url.split('?')[0].replace(/\/$/, '/index.html'));
    if (!existsSync(path)) return response.writeHead(404).end('missing');
    response.writeHead(200, { 'content-type': lookup(path) ?? 'text/plain', ...headers }).end(readFileSync(path));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A page in a browser that Shadertap did not start, with the lines that it prints. */
export async function openPlainly(url) {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const lines = [];
  page.on('console', (message) => lines.push(message.text()));
  await page.goto(url, { waitUntil: 'commit' });
  return { page, lines };
}

export function shadertap(args, options = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI, ...args], { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr: withoutProgress(stderr), json: () => JSON.parse(stdout) }),
    );
  });
}

/** The real adapter, with what it takes to debug an application. */
export class ApplicationAdapter extends Adapter {
  get said() {
    return this.output.join('');
  }

  /** @param places By path, the snippets of the lines; or objects with `at` and a breakpoint's options. */
  async prepare(fields, places = {}, request = 'launch') {
    await this.ask('initialize', { adapterID: 'shadertap', pathFormat: 'path' });
    await this.send(request, request === 'launch' ? { headless: true, ...fields } : fields);
    for (const [path, wanted] of Object.entries(places)) await this.breakAt(path, ...[wanted].flat());
    return this;
  }

  async start(fields, places) {
    await this.prepare(fields, places);
    return this.move('configurationDone');
  }

  async run(fields) {
    await this.prepare({ stopOnEntry: false, ...fields });
    await this.ask('configurationDone');
  }

  async breakAt(path, ...wanted) {
    const breakpoints = wanted.map((item) => {
      const { at, ...options } = typeof item === 'string' ? { at: item } : item;
      return { line: lineOf(readFileSync(path, 'utf8'), at), ...options };
    });
    return (await this.ask('setBreakpoints', { source: { path }, breakpoints })).breakpoints;
  }

  /** Like `Adapter.move`, with the thread's name. A run that ends instead fails at once, with all that was said. */
  async move(command, args) {
    const waiting = new AbortController();
    const ended = once(this, 'terminated', waiting).then(() => Promise.reject(new Error(`It ended:\n${this.said}`)));
    try {
      const stop = await Promise.race([super.move(command, args), ended]);
      return { ...stop, thread: (await this.ask('threads')).threads[0].name };
    } finally {
      ended.catch(() => {});
      waiting.abort();
    }
  }

  /** Continues past the shader's end, to the next stop that is not one. */
  async onward() {
    const stop = await this.move('continue');
    return stop.reason === 'end' ? this.move('continue') : stop;
  }

  /** Lets it go on from a stop in a shader, or at a call. */
  async letGo() {
    const left = new AbortController();
    this.on('stopped', function again() {
      if (!left.signal.aborted) void this.ask('continue');
    });
    await this.ask('continue');
    return () => left.abort();
  }

  async values(...expressions) {
    const texts = expressions.map((expression) =>
      this.ask('evaluate', { expression }).then(
        ({ result }) => result,
        ({ message }) => `<${message}>`,
      ),
    );
    return Promise.all(texts);
  }

  /** A scope's variables by name, with those of their own below them. */
  async scope(frameId, name) {
    const read = async (parent) => {
      const entries = (await this.children(parent)).map(async (one) => [one.name, one.value || (await read(one))]);
      return Object.fromEntries(await Promise.all(entries));
    };
    return read((await this.ask('scopes', { frameId })).scopes.find((scope) => scope.name === name));
  }

  hears(pattern) {
    return expect.poll(() => this.said).toMatch(pattern);
  }
}

/** Gives a function that starts an adapter, which is closed after the test. */
export function useAdapters() {
  const adapters = [];
  afterEach(({ task }) => {
    if (task.result?.state === 'fail')
      for (const { said } of adapters)
        console.log(
          said
            .replace(/^WebGL: INVALID_ENUM: getParameter.*\n/gm, '')
            .replace(/^(.{300}).+$/gm, '$1…')
            .slice(-3000),
        );
    return Promise.all(adapters.splice(0).map((adapter) => adapter.close()));
  });
  return (env) => adapters[adapters.push(new ApplicationAdapter(env)) - 1];
}
