import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { extractCalls, GL, joinTraces, readTrace, writeTrace } from '../../analysis/library.js';
import { DebugError } from '../../debugger/errors.js';
import { callText } from '../../host-agent/trace/text.js';
import { pageWith, shadertap, useAdapters } from '../support/application.js';
import { CLI, ES3, folderWith, lineOf } from '../support/files.js';
import { built, useDisplay } from '../support/native.js';
import { describeWith } from '../support/needs.js';
import {
  exported,
  extracted,
  FIXTURE,
  pictureFromC,
  pictureFromHtml,
  pixelAt,
  recordedPage,
  replayed,
  succeed,
  useBrowser,
} from '../support/traces.js';

const adapter = useAdapters();
const open = useBrowser();
const BYTES = readFileSync(FIXTURE);
const SOURCE = join(dirname(FIXTURE), 'main.js');

const fileOf = (bytes) => folderWith({ 'a.sttrace': bytes })('a.sttrace');
const callsOf = (path) => [...readTrace(path).calls()];
const named = (calls, name) => calls.filter((call) => call.name === name);

function traceOf(calls, header) {
  const path = folderWith()('made.sttrace');
  writeTrace(path, calls, header);
  return path;
}

/** The fixture, with each call of one function changed. */
const changed = (name, change, header) =>
  traceOf(
    callsOf(FIXTURE).flatMap((call) => (call.name === name ? change(call) : call)),
    header,
  );

describe('the trace format', () => {
  test('version 1 opens whole', () => {
    const trace = readTrace(FIXTURE);
    const calls = callsOf(FIXTURE);
    expect([trace.frameCount, trace.warning, trace.header.program]).toEqual([3, undefined, 'index.html']);
    expect(trace.context).toMatchObject({ api: 'webgl2', width: 16, height: 16, stencilBits: 8 });
    expect(named(calls, 'glDrawArrays').map(({ args }) => args[2])).toEqual([3, 9, 9, 3, 9]);
    expect(named(calls, 'glUniform1f').map(({ args }) => args[1])).toEqual([0.2, 0.6].map(Math.fround));
    expect([...named(calls, 'glTexImage2D')[0].args[8].slice(-4)]).toEqual([0, 102, 204, 255]);
    expect(named(calls, 'glClear')[0].site).toContain(
      `${SOURCE}:${lineOf(readFileSync(SOURCE, 'utf8'), 'gl.clear(')}:`,
    );
    expect(callsOf(traceOf(calls))).toEqual(calls);
  });

  test('a file that is cut anywhere keeps its whole frames, and one with a changed byte never gives other calls', () => {
    const frames = [...readTrace(fileOf(BYTES)).frames()].map(({ calls }) =>
      calls.map(({ name, args }) => [name, args]),
    );
    const path = fileOf('');
    const read = (bytes) => {
      writeFileSync(path, bytes);
      try {
        const trace = readTrace(path);
        const own = [...trace.frames()].map(({ calls }) => calls.map(({ name, args }) => [name, args]));
        if (own.length < 3) expect(trace.warning).toMatch(/truncated|corrupt/);
        return own;
      } catch (error) {
        if (!(error instanceof DebugError)) throw error;
        expect(error.message).toMatch(/truncated|corrupt|not a trace|newer/);
        return [];
      }
    };
    fc.assert(
      fc.property(fc.nat(BYTES.length - 1), fc.integer({ min: 1, max: 255 }), (at, bits) => {
        for (const own of [
          read(BYTES.subarray(0, at)),
          read(BYTES.map((byte, index) => (index === at ? byte ^ bits : byte))),
        ])
          expect(own).toEqual(frames.slice(0, own.length));
      }),
      { seed: 7, numRuns: 300 },
    );
    expect(read(BYTES.subarray(0, -30))).toHaveLength(2);
  });

  test('a repeated array is stored once, and one that differs in a byte is not taken for it', () => {
    const noise = Uint8Array.from(fc.sample(fc.nat(255), { seed: 1, numRuns: 20_000 }));
    const arrays = [noise, noise.slice(), noise.map((byte, at) => (at === 12_345 ? byte ^ 1 : byte)), noise];
    const path = changed('glBufferData', (call) =>
      arrays.map((data) => ({ ...call, args: [GL.ARRAY_BUFFER, data.length, data, GL.STATIC_DRAW] })),
    );
    expect(named(callsOf(path), 'glBufferData').map(({ args }) => args[2])).toEqual(arrays);
    expect(statSync(path).size).toBeLessThan(2.5 * noise.length);
  });

  test.each([
    [
      'a newer version',
      BYTES.map((byte, at) => (at === 8 ? 2 : byte)),
      /format version 2, which is newer.*Update Shadertap/,
    ],
    ['an empty file', '', /is not a trace: it is empty/],
    ['a shader', 'void main() { gl_FragColor = vec4(1); }', /is not a trace/],
    ['a file cut in its first frame', BYTES.subarray(0, 200), /truncated.*no whole frame/],
  ])('%s gets a message, and the output stays as it was', async (_, bytes, message) => {
    const out = folderWith({ 'out.sttrace': 'mine' });
    const { status, stderr } = await shadertap(['extract', fileOf(bytes), '--frames', '0', '-o', out('out.sttrace')]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect([readdirSync(out()), readFileSync(out('out.sttrace'), 'utf8')]).toEqual([['out.sttrace'], 'mine']);
  });

  test("an export leaves a folder's own files alone", async () => {
    const path = folderWith({ Makefile: 'mine', 'index.html': 'mine' });
    for (const format of ['c', 'html'])
      expect((await shadertap(['export', FIXTURE, '--format', format, '-o', path()])).stderr).toMatch(/of its own/);
    expect(readdirSync(path()).map((name) => readFileSync(path(name), 'utf8'))).toEqual(['mine', 'mine']);
  });

  test('a command that fails leaves no new folder', async () => {
    const path = folderWith();
    const foreign = changed('glClear', (call) => ({ ...call, name: 'glArrayElement', args: [0] }));
    const commands = [
      ['export', foreign, '--format', 'html', '-o', path('a/page')],
      ['export', foreign, '--format', 'c', '-o', path('b')],
      ['extract', FIXTURE, '--frames', '0', '--draw', '9', '-o', path('c/cut.sttrace')],
    ];
    const results = await Promise.all(commands.map((args) => shadertap(args)));
    expect([results.map(({ status }) => status), readdirSync(path())]).toEqual([[1, 1, 1], []]);
  });

  test('a trace with no frame is not written, and a cut must have frames', () => {
    const path = fileOf(BYTES);
    expect(() => writeTrace(path, callsOf(FIXTURE).slice(0, 5))).toThrow(/Cannot write .*no frame/);
    expect(readFileSync(path)).toEqual(BYTES);
    for (const cut of [{ first: 2, last: 1 }, { first: 1 }, { first: 0, last: 1, draw: 0 }])
      expect(() => [...extractCalls(readTrace(FIXTURE), cut)]).toThrow('A cut takes');
  });

  test("the memory that a call fills is not shown as null, but a texture's missing pixels are", () => {
    const reading = { name: 'glReadPixels', args: [0, 0, 1, 1, GL.RGBA, GL.UNSIGNED_BYTE, null], context: 1 };
    const filling = {
      name: 'glTexImage2D',
      args: [GL.TEXTURE_2D, 0, GL.RGBA, 1, 1, 0, GL.RGBA, GL.UNSIGNED_BYTE, null],
      context: 1,
    };
    for (const isWebGl of [true, false]) {
      expect(callText(reading, isWebGl)).toMatch(/UNSIGNED_BYTE, …\)$/);
      expect(callText(filling, isWebGl)).toMatch(/UNSIGNED_BYTE, null\)$/);
    }
  });

  test('only functions of the table can be written, with their own kinds of argument', () => {
    expect(() => changed('glClear', (call) => ({ ...call, name: 'system' }))).toThrow(/system/);
    expect(() => changed('glClear', (call) => ({ ...call, args: ['alert(1)'] }))).toThrow(/glClear/);
  });

  test('an extract has only the calls that it rests on', () => {
    const calls = [...extractCalls(readTrace(FIXTURE), { first: 2, last: 2, draw: 0 })];
    expect(
      ['glDrawArrays', 'glClear', 'glLinkProgram', 'glUniform1f', 'endFrame'].map((name) => named(calls, name).length),
    ).toEqual([1, 0, 1, 1, 1]);
  });
});

describeWith(['installedBrowser', 'nativePrograms'], 'a trace', () => {
  test('replays on both hosts, and so do its extracts and a join', async () => {
    const picture = await replayed(FIXTURE, 1);
    // Frame 1 shows frame 0's level, with red and blue swapped, and its own clear colour where it discards.
    expect([pixelAt(picture, 3, 3), pixelAt(picture, 14, 3)]).toEqual([
      [204, 102, 51, 255],
      [0, 51, 0, 255],
    ]);
    expect((await succeed(['replay', FIXTURE, '--compare', 'native', '--json'])).json()).toMatchObject({
      identical: true,
      frames: { length: 3 },
    });
    const cuts = [await extracted(FIXTURE, 2), await extracted(FIXTURE, 1, '--draw', '0')];
    const joined = traceOf(joinTraces(...cuts.map((cut) => readTrace(cut).calls())));
    const pixels = [await replayed(joined, 0, '--host', 'native'), await replayed(joined, 1, '--host', 'native')].map(
      (one) => pixelAt(one, 3, 3),
    );
    expect(pixels).toEqual([
      [204, 102, 153, 255],
      [204, 102, 51, 255],
    ]);
  });

  test('whose picture depends on the driver is told apart by --compare', async () => {
    const trace = changed('glShaderSource', (call) => ({
      ...call,
      args: call.args.with(2, [
        call.args[2][0].replace(
          'color = seen.bgra;',
          'color = vec4(float(gl_MaxVertexTextureImageUnits + gl_MaxCombinedTextureImageUnits + gl_MaxFragmentUniformVectors % 251) / 500.0);',
        ),
      ]),
    }));
    const { status, stdout } = await shadertap(['replay', trace, '--compare', 'native', '--frame', '0']);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/frame 0: 192 of 256 pixels differ[^]*The hosts differ/),
    ]);
  });

  test('with an array that is too short is refused before the driver reads it', async () => {
    const trace = changed('glTexImage2D', (call) => ({ ...call, args: call.args.with(3, 4096).with(4, 4096) }));
    for (const args of [
      ['replay', trace, '--host', 'native'],
      ['export', trace, '--format', 'c', '-o', folderWith()()],
    ])
      expect(await shadertap(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(/glTexImage2D.*bytes/) });
  });

  test('keeps its text as text in HTML and C', async () => {
    const text = `</script><script>document.title = 'ran'</script><!-- "); puts("ran"); (" */ ??/ \\u0022 é`;
    const trace = changed(
      'glShaderSource',
      (call) => ({
        ...call,
        args: call.args.with(2, [`${call.args[2][0]}\n// ${text}\n`]),
        site: `at f (${text}:1:1)`,
      }),
      { program: text },
    );
    expect(pixelAt(await pictureFromC(trace, 0), 3, 3)).toEqual([204, 102, 51, 255]);
    expect(
      execFileSync('sh', ['-c', 'make -s && ./replay'], { cwd: (await exported(trace, 'c'))(), encoding: 'utf8' }),
    ).toBe('Replayed 3 frames.\n');
    expect(pixelAt(await pictureFromHtml(open, trace, 0), 3, 3)).toEqual([204, 102, 51, 255]);
    const report = folderWith()('report.html');
    await succeed(['report', trace, '--frames', '0', '--host', 'native', '-o', report]);
    const page = await open(report);
    expect(await page.title()).toBe(`${text}: Shadertap report`);
    expect(await page.locator('.shader pre').first().textContent()).toContain(text);
  });

  test('is debugged with no application: any draw, forwards and back', async () => {
    const debug = adapter();
    const stop = await debug.start(
      { program: FIXTURE, frame: 2, pixel: [3, 3], webRoot: dirname(SOURCE) },
      { [SOURCE]: 'color = seen' },
    );
    expect([stop.thread, stop.source.path]).toEqual([expect.stringMatching(/^frame 2, draw 1/), SOURCE]);
    expect(await debug.values('round(seen.r * 255.0)')).toEqual(['153.0']);
    await debug.move('shadertap/goToDraw', { frame: 0, draw: 0 });
    expect(await debug.values('level')).toEqual(['0.2']);
  });

  test.each(['browser', 'native'])('is made of a shader file on the %s host', async (host) => {
    const path = folderWith({
      'a.frag': `${ES3}\nuniform int u_frame;\nvoid main() { color = vec4(gl_FragCoord.xy - 0.5, u_frame, 255) / 255.0; }`,
    });
    await succeed([
      'record',
      path('a.frag'),
      '--size',
      '8,4',
      '--frames',
      '3',
      '--host',
      host,
      '-o',
      path('a.sttrace'),
    ]);
    const picture = await replayed(path('a.sttrace'), 2, '--host', 'native');
    expect([picture.size, pixelAt(picture, 7, 1)]).toEqual([
      [8, 4],
      [7, 1, 2, 255],
    ]);
  });
});

describeWith(['installedBrowser', 'nativePrograms', 'linux'], 'a recording', () => {
  const env = useDisplay();

  test('that is killed keeps its whole frames', async () => {
    const path = pageWith(`const gl = context();
      program(gl, VERTEX_100, 'void main() { gl_FragColor = vec4(1); }');
      eachFrame((frame) => { gl.clearColor(frame / 255, 0, 0, 1); gl.clear(gl.COLOR_BUFFER_BIT); gl.drawArrays(gl.POINTS, 0, 0); });`);
    const trace = path('a.sttrace');
    const child = spawn(process.execPath, [CLI, 'record', path('index.html'), '-o', trace], { stdio: 'ignore' });
    await expect.poll(() => existsSync(trace) && readTrace(trace).frameCount).toBeGreaterThan(5);
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect(readTrace(trace).warning).toMatch(/cut short/);
    expect(pixelAt(await replayed(trace, 5, '--host', 'native'), 0, 0)).toEqual([5, 0, 0, 255]);
  });

  test('has what goes through mappings, pixel buffers and views', async () => {
    const path = built('test/traces/programs', 'memory', ['EGL', 'GL']);
    await succeed(['record', path('memory'), '-o', path('a.sttrace')]);
    expect(pixelAt(await replayed(await extracted(path('a.sttrace'), 3), 0), 0, 0)).toEqual([4, 13, 23, 255]);
  });

  test('has part of an image, an array that is set in part, calls that fail, and a picture that is taken away', async () => {
    const trace = await recordedPage(
      `const gl = new OffscreenCanvas(2, 1).getContext('webgl2', { antialias: false, preserveDrawingBuffer: true });
      const made = program(gl, VERTEX_100, \`precision highp float; uniform float k[2]; uniform sampler2D image;
        void main() { gl_FragColor = vec4(k[0], k[1], texture2D(image, vec2(0.5)).r, 1); }\`);
      const k = gl.getUniformLocation(made, 'k');
      attribute(gl, 0, 3, cover());
      gl.uniform1fv(k, [0, 0.2]);
      gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
      gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, 1);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new ImageData(Uint8ClampedArray.of(1, 0, 0, 255, 7, 0, 0, 255), 2));
      gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, 0);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 4, 4, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      eachFrame((frame) => {
        gl.canvas.transferToImageBitmap();
        gl.uniform1f(k, frame / 255);
        gl.uniform2f(k, 1, 1);
        gl.viewport(frame % 2, 0, 1, 1);
        gl.drawArrays(gl.TRIANGLES, 0, 3);
      });`,
      4,
    );
    expect([...(await replayed(await extracted(trace, 3), 0)).pixels]).toEqual([0, 0, 0, 0, 3, 51, 7, 255]);
  });

  test('of a program that crashes has the frame before', async () => {
    const path = built('test/traces/programs', 'frames', ['EGL', 'GL', 'pthread']);
    const { status } = await shadertap(['record', path('frames'), '--arg', 'crash', '-o', path('a.sttrace')]);
    expect([status, readTrace(path('a.sttrace')).frameCount]).toEqual([1, 1]);
  });

  test('with --sync has the call that crashed the program', async () => {
    const path = built('test/traces/programs', 'frames', ['EGL', 'GL', 'pthread']);
    const { stderr } = await shadertap(
      ['record', path('frames'), '--arg', 'crash', '--sync', '-o', path('a.sttrace')],
      { env: { ...process.env, ...env } },
    );
    expect(stderr).toMatch(/SIGSEGV|crash/);
    const last = callsOf(path('a.sttrace')).findLast(({ isImplied }) => !isImplied);
    expect([last.name, last.site]).toEqual([
      'glGetIntegerv',
      expect.stringContaining(`frames.c:${lineOf(readFileSync(path('frames.c'), 'utf8'), 'nowhere')}`),
    ]);
  });

  test("orders two threads' calls by one sequence, and replays blocks and the program's own arrays", async () => {
    const path = built('test/traces/programs', 'frames', ['EGL', 'GL', 'pthread']);
    const { stderr } = await succeed([
      'record',
      path('frames'),
      '--arg',
      'threads',
      '--frames',
      '4',
      '-o',
      path('a.sttrace'),
    ]);
    const uploads = named(callsOf(path('a.sttrace')), 'glTexSubImage2D');
    expect(uploads.map(({ context }) => context)).toEqual([2, 2, 2, 2]);
    const picture = await replayed(await extracted(path('a.sttrace'), 3), 0);
    const printed = /frame 3: (.*)/.exec(stderr)[1];
    expect([pixelAt(picture, 1, 1), pixelAt(picture, 6, 6)].join(' ')).toBe(printed);
  });
});
