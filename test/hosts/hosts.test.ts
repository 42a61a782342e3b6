import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { afterEach, describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { listenForAgent } from '../../debugger/hosts/agent-server.js';
import { Adapter } from '../support/adapter.js';
import { folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { commandLine, descendantsOf, isRunning, processesWithEnv } from '../support/processes.js';

const path = folderWith({
  'a.frag': 'void main() {\n  float x = gl_FragCoord.x * 2.0;\n  gl_FragColor = vec4(x);\n}',
  'es3.frag': '#version 300 es\nvoid main() {}',
});
const fields = { program: path('a.frag'), pixel: [3, 0] };

let adapter;
afterEach(() => adapter?.close());

describe("the agent's server", () => {
  test('is on loopback, has a new secret each time, and takes only the first agent that knows it', async () => {
    const [server, other] = [await listenForAgent(), await listenForAgent()];
    const [url, otherUrl] = [new URL(server.url), new URL(other.url)];
    const connect = (pathname) => new WebSocket(`ws://${url.host}${pathname}`);
    expect(url.hostname).toBe('127.0.0.1');
    expect((await fetch(url.origin + otherUrl.pathname)).status).toBe(403);
    expect((await fetch(url)).status).toBe(200);
    await expect(once(connect(otherUrl.pathname), 'open')).rejects.toThrow('403');
    const agent = connect(url.pathname);
    await once(agent, 'open');
    await expect(once(connect(url.pathname), 'open')).rejects.toThrow('403');
    agent.close();
    server.close();
    other.close();
  });
});

const HOSTS = [
  ['installedBrowser', 'an installed browser', {}, {}],
  [
    'embeddedBrowser',
    'the embedded browser',
    {},
    { PATH: path(), XDG_CACHE_HOME: path('cache'), SHADERTAP_BROWSER: '' },
  ],
  ['headlessGl', 'headless-gl', { host: 'headless-gl' }, {}],
];

for (const [need, name, hostFields, env] of HOSTS) {
  describeWith([need, 'linux'], name, () => {
    async function start() {
      const TMPDIR = folderWith()();
      adapter = new Adapter({ ...env, TMPDIR });
      await adapter.runTo({ ...fields, ...hostFields }, [{ line: 3 }]);
      expect((await adapter.ask('evaluate', { expression: 'x' })).result).toBe('7.0');
      return { TMPDIR, started: [...new Set([...descendantsOf(adapter.process.pid), ...processesWithEnv(TMPDIR)])] };
    }

    test.each(['disconnect', 'SIGKILL'])('leaves no process and no file after %s', async (ending) => {
      const { TMPDIR, started } = await start();
      expect(started.length).toBeGreaterThan(2);
      expect(started.map(commandLine).join()).not.toMatch(/[\da-f]{48}/);
      if (ending === 'disconnect') await adapter.ask('disconnect');
      else adapter.process.kill(ending);
      await expect.poll(() => started.filter(isRunning).map(commandLine)).toEqual([]);
      expect(readdirSync(TMPDIR)).toEqual([]);
    });

    test('ends the run with a message when it dies', async () => {
      await start();
      const host = descendantsOf(adapter.process.pid).find((pid) =>
        /--remote-debugging-pipe|agent-node/.test(commandLine(pid)),
      );
      process.kill(host, 'SIGKILL');
      await once(adapter, 'terminated');
      expect(adapter.output.at(-1)).toMatch(/^The host, .*, ended unexpectedly/);
    });
  });
}

describeWith(['installedBrowser', 'linux'], 'a lost context', () => {
  test('ends the run with a message', async () => {
    adapter = new Adapter();
    await adapter.runTo(fields);
    process.kill(
      descendantsOf(adapter.process.pid).find((pid) => commandLine(pid).includes('--type=gpu-process')),
      'SIGKILL',
    );
    await once(adapter, 'terminated');
    expect(adapter.output.at(-1)).toMatch(/^The WebGL context was lost/);
  });
});

describeWith('headlessGl', 'a host that cannot serve', () => {
  test.each([
    [{ browser: path('gone') }, /There is no browser at .*gone\. Correct the launch field "browser"/],
    [{ browser: process.execPath }, /Cannot start the browser: it ended with exit status/],
    [{ program: path('es3.frag'), host: 'headless-gl' }, /headless-gl runs only GLSL ES 1\.00\. Use "host": "browser"/],
  ])('%j says why', async (more, message) => {
    adapter = new Adapter();
    await expect(adapter.open({ ...fields, ...more })).rejects.toThrow(message);
  });
});
