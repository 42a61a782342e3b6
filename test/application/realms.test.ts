import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { APPS, IMPORTS, openPlainly, pageWith, serve, shadertap, useAdapters } from '../support/application.js';
import { ES3, folderWith, ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { commandLine, descendantsOf, isRunning } from '../support/processes.js';
import { startDisplayIfNeeded } from '../../debugger/hosts/headless-gl.js';

const adapter = useAdapters();

const SHADERS = {
  'a.frag': `${ES3}\nuniform float level;\nvoid main() {\n  color = vec4(level, 0.0, 0.0, 1.0); // paint\n}`,
};

/** Draws twice in one task that is no animation frame. The first picture is lost if the browser takes it meanwhile. */
const TWO_DRAWS = `
program(gl, VERTEX, ${JSON.stringify(SHADERS['a.frag'])});
attribute(gl, 0, 3, cover());
uniform(gl, 'level', 1);
gl.drawArrays(gl.TRIANGLES, 0, 3);
gl.viewport(4, 4, 4, 4);
uniform(gl, 'level', 0.2);
gl.drawArrays(gl.TRIANGLES, 0, 3);
console.log('drew', pixel(gl, 0, 0), 'and', pixel(gl, 7, 7));`;
const DREW = /drew 255,0,0,255 and 51,0,0,255/;
const IN_PAGE = `const gl = context();${TWO_DRAWS}`;
const WORKER = `${IMPORTS}\nonmessage = ({ data }) => { const gl = data.getContext('webgl2');${TWO_DRAWS}};`;
const STARTS_WORKER = `const canvas = Object.assign(document.createElement('canvas'), { width: 8, height: 8 });
document.documentElement.append(canvas);
const offscreen = canvas.transferControlToOffscreen();
new Worker('worker.js', { type: 'module' }).postMessage(offscreen, [offscreen]);`;
const STRICT = { 'content-security-policy': "default-src 'none'; script-src 'self'; worker-src 'self' blob:" };

async function expectStopInSecondDraw(debug, path, fields) {
  const stop = await debug.start(fields, { [path('a.frag')]: { at: '// paint', condition: 'level < 1.0' } });
  expect(stop.thread).toMatch(/^frame 0, draw 1: a.frag/);
  expect(await debug.values('level')).toEqual(['0.2']);
  await debug.letGo();
  await debug.hears(/drew/);
  expect(debug.said).toMatch(DREW);
}

describeWith('installedBrowser', 'the agent is there before the first script', () => {
  test('of a page from a file, and its own debugger statement does not stop it', async () => {
    const path = pageWith(`debugger; eval('debugger');${IN_PAGE}`, SHADERS);
    await expectStopInSecondDraw(adapter(), path, { program: path('index.html') });
  });

  test.each([
    ['a page', IN_PAGE, {}],
    ['a worker', STARTS_WORKER, { 'worker.js': WORKER }],
    [
      'a worker from a blob',
      STARTS_WORKER.replace(
        "'worker.js'",
        'URL.createObjectURL(new Blob([`import "${origin}/worker.js"`], { type: "text/javascript" }))',
      ),
      { 'worker.js': WORKER },
    ],
  ])('of %s under a strict content security policy', async (_, script, files) => {
    const path = pageWith(script, { ...SHADERS, ...files });
    await expectStopInSecondDraw(adapter(), path, { program: await serve(path(), STRICT), webRoot: path() });
  });

  test('of a page that has a service worker, and has replaced XMLHttpRequest', async () => {
    const script = `navigator.serviceWorker.register('service.js');
      await new Promise((resolve) => (navigator.serviceWorker.oncontrollerchange = resolve));
      XMLHttpRequest.prototype.send = () => console.log('drew nothing');${IN_PAGE}`;
    const service =
      "onactivate = () => clients.claim(); onfetch = (event) => event.respondWith(new Response('offline'));";
    const path = pageWith(script, { ...SHADERS, 'service.js': service });
    await expectStopInSecondDraw(adapter(), path, { program: path('index.html') });
  });

  test('of a worker that a worker starts', async () => {
    const path = pageWith("new Worker('outer.js')", {
      ...SHADERS,
      'outer.js': "new Worker('inner.js', { type: 'module' })",
      'inner.js': `${IMPORTS}\n${IN_PAGE}`,
    });
    await expectStopInSecondDraw(adapter(), path, { program: path('index.html') });
  });

  test.each([
    ['of the same origin', (own) => `<iframe src="${own}/index.html"></iframe>`],
    ['of another site', (own) => `<iframe src="${own.replace('127.0.0.1', 'localhost')}/index.html"></iframe>`],
    ['that is sandboxed', (own) => `<iframe sandbox="allow-scripts" src="${own}/index.html"></iframe>`],
    ['with no address', () => `<iframe srcdoc="<script type=module src=main.js></script>"></iframe>`],
  ])('of an iframe %s', async (_, frame) => {
    const path = pageWith(IN_PAGE, SHADERS);
    const own = await serve(path(), { 'access-control-allow-origin': '*' });
    writeFileSync(path('outer.html'), frame(own));
    await expectStopInSecondDraw(adapter(), path, { program: `${own}/outer.html`, webRoot: path() });
  });

  test('of a page that draws only on demand', async () => {
    const path = pageWith(
      `while (!(await fetch('go')).ok) await new Promise((resolve) => setTimeout(resolve, 50));${IN_PAGE}`,
      SHADERS,
    );
    const debug = adapter();
    const stopping = expectStopInSecondDraw(debug, path, { program: path('index.html') });
    await debug.hears(/The page has loaded, but has made no WebGL context\. Shadertap goes on waiting/);
    writeFileSync(path('go'), '');
    await stopping;
  });

  test('and tells several contexts apart', async () => {
    const path = pageWith(
      `context('webgl');
      const source = await text('a.frag');
      for (const level of [0.25, 0.5]) {
        const gl = context();
        program(gl, VERTEX, source);
        attribute(gl, 0, 3, cover());
        uniform(gl, 'level', level);
        gl.drawArrays(gl.TRIANGLES, 0, 3);
      }`,
      SHADERS,
    );
    const listed = (await shadertap(['draws', path('index.html'), '--json'])).json();
    expect(listed.map(({ frame, draw, context }) => [frame, draw, context])).toEqual([
      [0, 0, 0],
      [0, 1, 1],
    ]);
    const debug = adapter();
    await debug.start({ program: path('index.html'), context: 1 }, { [path('a.frag')]: '// paint' });
    expect(await debug.values('level')).toEqual(['0.5']);
  });
});

describeWith(['installedBrowser', 'headlessGl', 'linux'], 'a page in a window', () => {
  test('goes on when the debugger is killed, and leaves nothing behind once its browser ends', async () => {
    const display = await startDisplayIfNeeded({});
    onTestFinished(() => display?.stop());
    const path = pageWith(
      `${IN_PAGE} await new Promise(requestAnimationFrame); gl.drawArrays(gl.TRIANGLES, 0, 3); fetch('done');`,
      SHADERS,
    );
    const asked = [];
    const debug = adapter();
    const fields = { program: await serve(path(), {}, asked), headless: false, env: display?.env };
    await debug.start(fields, { [path('a.frag')]: '// paint' });
    const started = descendantsOf(debug.process.pid);
    const browser = started.find(
      (pid) => /--remote-debugging-pipe/.test(commandLine(pid)) && !/--type=/.test(commandLine(pid)),
    );
    onTestFinished(() => isRunning(browser) && process.kill(-browser, 'SIGKILL'));
    expect(commandLine(browser)).not.toContain('--headless');
    debug.process.kill('SIGKILL');
    await expect.poll(() => asked).toContain('/done');
    process.kill(browser, 'SIGTERM');
    await expect.poll(() => started.filter(isRunning).map(commandLine)).toEqual([]);
  });
});

describeWith(['embeddedBrowser', 'linux'], 'the embedded browser', () => {
  test('runs a page too', async () => {
    const path = pageWith(STARTS_WORKER, { ...SHADERS, 'worker.js': WORKER });
    await expectStopInSecondDraw(
      adapter({ PATH: path('none'), XDG_CACHE_HOME: path('.cache'), SHADERTAP_BROWSER: '' }),
      path,
      { program: path('index.html') },
    );
  });
});

describeWith('installedBrowser', 'attaching', () => {
  async function attach(fields, script = IN_PAGE) {
    const path = pageWith(script, SHADERS);
    const debug = await adapter().prepare(
      { webRoot: path(), ...fields },
      { [path('a.frag')]: { at: '// paint', condition: 'level < 1.0' } },
      'attach',
    );
    const [tag, address] = /<script src="(.*)"><\/script>/.exec(debug.said);
    writeFileSync(path('index.html'), tag + readFileSync(path('index.html'), 'utf8'));
    return { debug, address, path, url: await serve(path()) };
  }

  test('takes one script tag, and the page goes on when the debugger is killed', async () => {
    const { debug, url, path } = await attach({}, `console.log('hello', { a: 1 });${IN_PAGE}`);
    const [stop, { lines }] = await Promise.all([debug.move('configurationDone'), openPlainly(url)]);
    expect(await debug.values('level')).toEqual(['0.2']);
    expect(stop.frames[1].source.path).toBe(path('main.js'));
    await debug.hears(/hello {"a":1}/);
    debug.process.kill('SIGKILL');
    await expect.poll(() => lines.join()).toMatch(DREW);
  });

  test('can pause a running page, whose frozen clock runs again once the debugger has gone', async () => {
    const script = `const gl = context(); program(gl, VERTEX, await text('a.frag')); attribute(gl, 0, 3, cover()); uniform(gl, 'level', 1);
      eachFrame((frame, time) => { gl.drawArrays(gl.TRIANGLES, 0, 3); globalThis.time = time; });`;
    const { debug, url, path } = await attach({}, script);
    await debug.breakAt(path('a.frag'));
    await debug.ask('configurationDone');
    const { page } = await openPlainly(url);
    await page.waitForFunction('globalThis.time');
    expect((await debug.move('pause')).thread).toMatch(/^end of frame \d+/);
    await debug.ask('shadertap/clock', { rate: 0 });
    await debug.ask('continue');
    const frozen = await page.evaluate('time');
    await debug.ask('disconnect');
    await page.waitForFunction(`time > ${frozen} + 100`);
  });

  test('listens on loopback, and answers no one who lacks the secret', async () => {
    const { address } = await attach({ secret: 'a-secret-of-the-user' });
    const { origin, hostname, pathname } = new URL(address);
    expect([hostname, pathname]).toEqual(['127.0.0.1', '/a-secret-of-the-user/shadertap-agent.js']);
    expect((await fetch(address)).status).toBe(200);
    for (const wrong of ['/', '/shadertap-agent.js', '/a-secret-of-the-usex/say/1']) {
      const { status, headers } = await fetch(origin + wrong, { method: 'POST' });
      expect([status, headers.get('access-control-allow-origin')]).toEqual([403, null]);
    }
    await expect(adapter().prepare({ secret: 'short' }, {}, 'attach')).rejects.toThrow(/"secret" cannot be "short"/);
    await expect(adapter().prepare({ port: Number(new URL(address).port) }, {}, 'attach')).rejects.toThrow(
      /Cannot listen on 127.0.0.1, port \d+: EADDRINUSE/,
    );
  });
});

describeWith('installedBrowser', "a page's own files", () => {
  test('are served only under their secret host name, and only from inside the root', async () => {
    const path = folderWith({
      'site/index.html': '<script>console.log("at", location.href)</script>',
      'outside.txt': 'private',
    });
    const debug = adapter();
    await debug.run({ program: path('site/index.html') });
    await debug.hears(/at http/);
    const { host, port } = new URL(/at (\S+)/.exec(debug.said)[1]);
    const status = async (name, file) =>
      (
        await once(request({ host: '127.0.0.1', port, path: file, headers: { host: name } }).end(), 'response')
      )[0].resume().statusCode;
    expect(await status(host, '/index.html')).toBe(200);
    expect(await status(`127.0.0.1:${port}`, '/index.html')).toBe(404);
    expect(await status(host, '/..%2Foutside.txt')).toBe(404);
  });
});

describeWith('installedBrowser', 'what goes wrong is said clearly', () => {
  const ANIMATES = `const gl = context(); program(gl, VERTEX, await text('a.frag')); attribute(gl, 0, 3, cover());
    eachFrame((frame) => { uniform(gl, 'level', frame); gl.drawArrays(gl.TRIANGLES, 0, 3); after(frame); });`;

  test('a page that is missing, or whose server is', async () => {
    const own = await serve(folderWith()());
    await expect(adapter().prepare({ program: `${own}/gone.html` })).rejects.toThrow(
      /cannot open http.*gone.html: its server answers with status 404/,
    );
    await expect(adapter().prepare({ program: 'http://127.0.0.1:1/' })).rejects.toThrow(
      /cannot open http:\/\/127.0.0.1:1\/: net::ERR_/,
    );
    await expect(adapter().prepare({ program: '/nowhere/a.html' })).rejects.toThrow(
      /Cannot read the page .*a.html: there is no such file/,
    );
  });

  test('a draw past the end', async () => {
    const path = pageWith(IN_PAGE);
    await expect(adapter().start({ program: path('index.html'), draw: 2 })).rejects.toThrow(
      'There is no draw 2 in frame 0: it has 2. Give "draw" a number from 0 to 1.',
    );
  });

  test('a reload, after which breakpoints still stop', async () => {
    const path = pageWith(
      `function after(frame) { if (frame === 0 && !sessionStorage.again) { sessionStorage.again = 1; location.reload(); } }\n${ANIMATES}`.replace(
        "'level', frame",
        "'level', sessionStorage.again && performance.navigation.type ? 7 : 0",
      ),
      SHADERS,
    );
    const debug = adapter();
    const stop = await debug.start(
      { program: path('index.html') },
      { [path('a.frag')]: { at: '// paint', condition: 'level == 7.0' } },
    );
    expect(stop.thread).toMatch(/^frame 0, draw 0/);
    expect(debug.said).toMatch(/The page was reloaded, or left for another: .*index.html\. Frames count from 0 again/);
  });

  test('a page that is left while it is held, which lets it go', async () => {
    const path = pageWith(`await new Promise((resolve) => (onmessage = resolve));${IN_PAGE}`, {
      ...SHADERS,
      'next.html': '<script>console.log("arrived")</script>',
    });
    const own = await serve(path());
    // Another site's frame has a process of its own, so it runs while the page is held.
    const leaver = `top.postMessage('', '*'); setInterval(async () => (await fetch('go')).ok && (top.location = '${own}/next.html'), 100)`;
    writeFileSync(path('leaver.html'), `<script>${leaver}</script>`);
    const frame = `<iframe sandbox="allow-scripts allow-same-origin allow-top-navigation"></iframe>`;
    const load = `onload = () => (onload = null, frames[0].location = '${own.replace('127.0.0.1', 'localhost')}/leaver.html')`;
    writeFileSync(path('index.html'), `${readFileSync(path('index.html'), 'utf8')}${frame}<script>${load}</script>`);
    const debug = adapter();
    await debug.start(
      { program: own, webRoot: path() },
      { [path('a.frag')]: { at: '// paint', condition: 'level < 1.0' } },
    );
    const continued = once(debug, 'continued');
    writeFileSync(path('go'), '');
    await continued;
    await debug.hears(/arrived/);
    expect(debug.said).toContain('While it was held, the page was reloaded, closed or let go.');
  });

  test('a draw that the driver refuses, whose shaders never run', async () => {
    const path = pageWith(
      `const gl = context();
      program(gl, VERTEX, await text('loop.frag'));
      attribute(gl, 0, 3, cover());
      gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, 8, 8);
      gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, gl.getParameter(gl.TEXTURE_BINDING_2D), 0);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
      console.log('got', gl.getError(), gl.getError());`,
      { 'loop.frag': `${ES3}\nuniform sampler2D own;\nvoid main() {\n  color = texture(own, vec2(0.5)); // paint\n}` },
    );
    const debug = await adapter().prepare({ program: path('index.html') }, { [path('loop.frag')]: '// paint' });
    await debug.ask('configurationDone');
    await debug.hears(/got 1282 0/);
    expect(debug.said).toContain(
      'A draw with loop.frag is passed over. The driver refuses this draw with INVALID_OPERATION',
    );
  });

  test('a lost context, which can be debugged again once it is restored', async () => {
    const path = pageWith(
      `const gl = context();
      const source = await text('a.frag');
      const loser = gl.getExtension('WEBGL_lose_context');
      function draw(level) { program(gl, VERTEX, source); attribute(gl, 0, 3, cover()); uniform(gl, 'level', level); gl.drawArrays(gl.TRIANGLES, 0, 3); }
      gl.canvas.addEventListener('webglcontextlost', (event) => (event.preventDefault(), setTimeout(() => loser.restoreContext())));
      gl.canvas.addEventListener('webglcontextrestored', () => draw(2));
      draw(1);
      loser.loseContext();`,
      SHADERS,
    );
    const debug = adapter();
    await debug.start({ program: path('index.html') }, { [path('a.frag')]: '// paint' });
    await debug.onward();
    expect(await debug.values('level')).toEqual(['2.0']);
    expect(debug.said).toContain('The WebGL context was lost');
  });

  test('a GPU that is reset while the page is held, which then goes on', async () => {
    const path = pageWith(`${IN_PAGE}`, SHADERS);
    const debug = adapter();
    await debug.start({ program: path('index.html') }, { [path('a.frag')]: '// paint' });
    process.kill(
      descendantsOf(debug.process.pid).find((pid) => commandLine(pid).includes('--type=gpu-process')),
      'SIGKILL',
    );
    const continued = once(debug, 'continued');
    await expect
      .poll(() => debug.values('level * 3.0'))
      .toEqual([expect.stringMatching(/^<(The WebGL context was lost|The application is running|The driver)/)]);
    await continued;
    await debug.hears(/drew/);
    expect(debug.said).toContain('The WebGL context was lost');
  });

  test('a shader that cannot be instrumented, which leaves other draws alone', async () => {
    const clipping = `#version 300 es\n#extension GL_ANGLE_clip_cull_distance : require\nin vec3 corner;\nvoid main() {\n  gl_ClipDistance[0] = 1.0; // odd\n  gl_Position = vec4(corner, 1.0);\n}`;
    const path = pageWith(
      `const gl = context();
      gl.getExtension('WEBGL_clip_cull_distance');
      program(gl, await text('odd.vert'), await text('a.frag'));
      attribute(gl, 0, 3, cover());
      uniform(gl, 'level', 0.5);
      gl.drawArrays(gl.TRIANGLES, 0, 3);${TWO_DRAWS}`,
      { ...SHADERS, 'odd.vert': clipping },
    );
    const debug = adapter();
    const changes = [];
    debug.on('breakpoint', ({ body }) => changes.push(body.breakpoint));
    await debug.start({ program: path('index.html') }, { [path('odd.vert')]: '// odd', [path('a.frag')]: '// paint' });
    expect(changes.find(({ id, message }) => id === 1 && message).message).toMatch(
      /^Shadertap cannot instrument this vertex shader: .*odd.vert:5/,
    );
    expect(await debug.values('level')).toEqual(['0.5']);
    await debug.onward();
    expect(await debug.values('level')).toEqual(['1.0']);
    await debug.letGo();
    await debug.hears(DREW);
  });
});

describeWith(['headlessGl', 'linux'], 'a Node script', () => {
  const scriptWith = (body) =>
    folderWith({
      'gl.mjs': readFileSync(`${APPS}/gl.js`, 'utf8'),
      'a.frag':
        'precision highp float;\nuniform float level;\nvoid main() {\n  gl_FragColor = vec4(level); // paint\n}',
      'main.cjs': `const { readFileSync, writeFileSync } = require('node:fs');
        import('./gl.mjs').then(({ program, attribute, cover, uniform, pixel, VERTEX_100 }) => {
          const gl = require(${JSON.stringify(`${ROOT}/node_modules/gl`)})(8, 8);
          program(gl, VERTEX_100, readFileSync(__dirname + '/a.frag', 'utf8'));
          attribute(gl, 0, 3, cover());
          const { drawArrays } = gl;
          ${body}
        });`,
    });

  test.each(['SIGKILL', 'a disconnect that does not terminate it'])('goes on to its end after %s', async (ending) => {
    const path =
      scriptWith(`uniform(gl, 'level', Number(process.argv[2])); drawArrays(gl.TRIANGLES, 0, 3); console.log('more');
      setTimeout(() => { process.stdout.write('and more'); drawArrays(gl.TRIANGLES, 0, 3); writeFileSync(process.env.OUT, pixel(gl)); }, 700);`);
    const debug = adapter();
    await debug.start(
      { program: path('main.cjs'), args: ['0.2'], env: { OUT: path('out') } },
      { [path('a.frag')]: '// paint' },
    );
    const started = descendantsOf(debug.process.pid);
    if (ending === 'SIGKILL') debug.process.kill(ending);
    else await debug.ask('disconnect', { terminateDebuggee: false });
    await expect.poll(() => existsSync(path('out')) && readFileSync(path('out'), 'utf8')).toBe('51,51,51,51');
    await expect.poll(() => started.filter(isRunning).map(commandLine)).toEqual([]);
  });

  test('that never yields can be paused, and is ended with the run', async () => {
    const path = scriptWith(`console.log('busy'); for (;;) { drawArrays(gl.TRIANGLES, 0, 3); gl.finish(); }`);
    const debug = adapter();
    await debug.run({ program: path('main.cjs') });
    await debug.hears(/busy/);
    expect((await debug.move('pause')).reason).toBe('pause');
    expect((await debug.move('stepOut')).name).toBe('drawArrays(TRIANGLES, 0, 3)');
    const started = descendantsOf(debug.process.pid);
    await debug.ask('disconnect');
    await expect.poll(() => started.filter(isRunning).map(commandLine)).toEqual([]);
  });

  test('that draws once is run again for the history of a pixel', async () => {
    const path = scriptWith(
      "uniform(gl, 'level', 0.2); gl.clear(gl.COLOR_BUFFER_BIT); drawArrays(gl.TRIANGLES, 0, 3);",
    );
    const debug = adapter();
    await debug.start({ program: path('main.cjs') });
    const { events } = await debug.ask('shadertap/history', { pixel: [1, 1] });
    expect(events.map(({ name, after }) => [name, Math.round(after[0] * 255)])).toEqual([
      ['clear', 0],
      ['drawArrays', 51],
    ]);
  });

  test('with no WebGL, or only the WebGL 2 that headless-gl cannot read back, says so', async () => {
    const second = `require(${JSON.stringify(`${ROOT}/node_modules/gl`)})(8, 8, { createWebGL2Context: true })`;
    const path = folderWith({ 'none.js': '', 'second.js': second });
    const debug = adapter();
    await debug.run({ program: path('none.js') });
    await debug.hears(/The script has made no WebGL context with headless-gl/);
    expect((await shadertap(['draws', path('second.js')])).stderr).toContain(
      "cannot debug headless-gl's WebGL 2 contexts",
    );
  });

  test('gives its exit status, and its last frame counts even if it exits in it', async () => {
    const path = scriptWith('drawArrays(gl.TRIANGLES, 0, 3); process.exit(3);');
    expect((await shadertap(['draws', path('main.cjs'), '--json'])).json()).toMatchObject([
      { frame: 0, draw: 0, call: 'drawArrays' },
    ]);
    expect((await shadertap(['draws', path('main.cjs'), '--frame', '1'])).stderr).toContain(
      'There is no frame 1: the application has drawn only frame 0, and has ended.',
    );
    const debug = adapter();
    const [[{ body }]] = await Promise.all([once(debug, 'exited'), debug.run({ program: path('main.cjs') })]);
    expect(body.exitCode).toBe(3);
  });
});
