import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { APPS, openPlainly, pageWith, serve, useAdapters } from '../support/application.js';
import { ROOT } from '../support/files.js';
import { built, runPlainly } from '../support/native.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();
const reportIn = (text) => JSON.parse(/REPORT (.*)\n/.exec(text)[1]);
const REPORT = { 'report.js': readFileSync(join(APPS, 'report.js')) };

async function plainReport(url) {
  const { lines } = await openPlainly(url);
  await expect.poll(() => lines.join('\n')).toContain('REPORT');
  return reportIn(`${lines.join('\n')}\n`);
}

/** Captures from frame 1 on, and replays that many times over for a report. */
async function captureAndReplay(debug, fields, frames) {
  await debug.start({ ...fields, draw: 0 });
  const captured = await debug.ask('shadertap/capture', { frames });
  expect(captured).toMatchObject({ first: 1, last: frames, warnings: [] });
  expect(captured.refusal).toBeUndefined();
  const report = await debug.ask('shadertap/report');
  expect(report.details.flatMap(({ notes, draws }) => [...notes, ...draws.flatMap((draw) => draw.notes)])).toEqual([]);
  expect(report.details.flatMap(({ draws }) => draws).every(({ milliseconds }) => milliseconds >= 0)).toBe(true);
  return { captured, report };
}

async function finish(debug) {
  await debug.letGo();
  await debug.hears(/REPORT .*\n/);
  expect(debug.said).not.toMatch(/INVALID_OPERATION|differs/);
  return reportIn(debug.said);
}

/** Each frame starts from what the last left: in the canvas, a buffer, a texture, a uniform and the state. */
const HEIRLOOMS = (kind) => `
  import { report } from './report.js';
  const gl = context('${kind}', { preserveDrawingBuffer: true, depth: false });
  program(gl, VERTEX_100, \`precision highp float; uniform sampler2D step; uniform float gain;
    void main() { gl_FragColor = texture2D(step, vec2(0.5)) * gain; }\`);
  const corners = new Float32Array(3000);
  corners.set(cover());
  attribute(gl, 0, 3, corners);
  const texture = (red) => {
    const made = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, made);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array([red, 1, 0, 1]));
    return made;
  };
  let step = texture(1);
  uniform(gl, 'gain', 1);
  gl.enable(gl.BLEND);
  gl.blendFunc(gl.ONE, gl.ONE);
  await report(gl, 5, (frame) => {
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.bufferSubData(gl.ARRAY_BUFFER, 12, new Float32Array([2 - frame / 2]));
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array([0, 0, 3, 0]));
    uniform(gl, 'gain', frame + 2);
    gl.colorMask(true, frame % 2 === 0, true, true);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.deleteTexture(step);
    step = texture(frame + 2);
  }, { only: (name) => /BLEND|BINDING|MASK|PACK|VIEWPORT|ACTIVE|PROGRAM/.test(name) });`;

describeWith('installedBrowser', 'a live capture', () => {
  test.each(['webgl2', 'webgl'])(
    'in %s puts back all that its frames change, and the page goes on as it would have',
    async (kind) => {
      const url = await serve(pageWith(HEIRLOOMS(kind), REPORT)());
      const debug = adapter();
      const { captured, report } = await captureAndReplay(debug, { program: url }, 2);
      expect(captured.undo).toEqual(
        expect.arrayContaining([
          'bindTexture(TEXTURE_2D, texture 2)',
          expect.stringMatching(/^uniform1fv\(.*\[2\]\)$/),
        ]),
      );
      // The canvas, a texel of the first texture, and the one number of the buffer in each frame.
      expect(captured.keptBytes).toBe(8 * 8 * 4 + 4 + 2 * 4);
      expect(report.details.map(({ frame, timing }) => [frame, timing.method])).toEqual([
        [1, 'waiting'],
        [2, 'waiting'],
      ]);

      const earlier = report.details[0].timeline.filter(({ isEarlier }) => isEarlier);
      expect(earlier.map(({ call }) => call)).toContain('texture 2, as it was found');
      expect(await debug.ask('shadertap/report', { part: 'calls' })).toMatchObject({
        frames: report.frames.map(({ frame, calls }) => ({ frame, calls })),
        details: [],
      });

      debug.once('shadertap/reporting', () => void debug.ask('shadertap/endReport'));
      await expect(debug.ask('shadertap/report', { part: 'replays' })).rejects.toThrow('This was cancelled.');

      // The page has deleted this draw's texture since.
      await debug.move('shadertap/goToDraw', { frame: 1, draw: 0, pixel: [0, 0] });
      expect(await debug.values('gain', 'floor(texture2D(step, vec2(0.5)).r * 255.0 + 0.5)')).toEqual(['2.0', '2.0']);
      expect(await finish(debug)).toEqual(await plainReport(url));
    },
  );

  test('puts back what transform feedback has written', async () => {
    const path = pageWith(`const gl = context();
      const vertex = '#version 300 es\\nin float corner; out float next; void main() { next = corner + 1.0; gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1.0; }';
      program(gl, vertex, '#version 300 es\\nout lowp vec4 color; void main() { color = vec4(1); }', (made) => gl.transformFeedbackVaryings(made, ['next'], gl.SEPARATE_ATTRIBS));
      const buffers = [0, 1].map(() => buffer(gl, gl.ARRAY_BUFFER, new Float32Array(1)));
      gl.enableVertexAttribArray(0);
      eachFrame((frame) => {
        gl.bindBuffer(gl.ARRAY_BUFFER, buffers[frame % 2]);
        gl.vertexAttribPointer(0, 1, gl.FLOAT, false, 0, 0);
        gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, buffers[1 - (frame % 2)]);
        gl.beginTransformFeedback(gl.POINTS);
        gl.drawArrays(gl.POINTS, 0, 1);
        gl.endTransformFeedback();
        gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, null);
      });`);
    const debug = adapter();
    await captureAndReplay(debug, { program: path('index.html'), stage: 'vertex' }, 2);
    await debug.move('shadertap/goToDraw', { frame: 1, draw: 0 });
    expect(await debug.values('corner')).toEqual(['1.0']);
  });

  test('of three.js leaves it unharmed', async () => {
    const url = `${await serve(ROOT)}/test/apps/three.html`;
    const debug = adapter();
    const { report } = await captureAndReplay(debug, { program: url, webRoot: ROOT }, 1);
    expect(report.details[0].draws).toHaveLength(7);
    expect(await finish(debug)).toEqual(await plainReport(url));
  });
});

describeWith('nativePrograms', 'a live capture of a native program', () => {
  const program = () => built('test/traces/programs', 'frames', ['EGL', 'GL', 'pthread'])('frames');

  async function expectUnharmed(debug, path, args) {
    const ended = once(debug, 'terminated');
    await debug.letGo();
    await ended;
    expect(debug.said.match(/^frame \d: \d.*\n/gm).join('')).toBe(runPlainly(path, args));
  }

  test('replays its blocks and arrays, and it prints what it would have', async () => {
    const [debug, path] = [adapter(), program()];
    const { report } = await captureAndReplay(debug, { program: path }, 2);
    expect(report.details[1].draws.map(({ measure }) => measure.shaded)).toEqual([16, 16]);
    expect(report.details[1].timing.method).toBe('waiting');
    await debug.move('shadertap/goToDraw', { frame: 2, draw: 0, pixel: [1, 1] });
    expect(
      await debug.values('floor(texture2D(step, vec2(0)).r * 255.0 + 0.5)', 'floor(gl_Color.b * 255.0 + 0.5)'),
    ).toEqual(['2.0', '1.0']);
    await expectUnharmed(debug, path, []);
  });

  test('puts back storage that takes no uploads, and memory that was mapped before it began', async () => {
    const [debug, path] = [adapter(), built('test/traces/programs', 'memory', ['EGL', 'GL'])('memory')];
    await captureAndReplay(debug, { program: path }, 2);
    await debug.move('shadertap/goToDraw', { frame: 1, draw: 0, pixel: [0, 0] });
    expect(await debug.values('count', 'level')).toEqual(['1u', '11u']);
    await expectUnharmed(debug, path, []);
  });

  test("lists two threads' calls in order, and says why it does not replay them", async () => {
    const [debug, path] = [adapter(), program()];
    await debug.start({ program: path, args: ['threads'], draw: 0 });
    expect((await debug.ask('shadertap/capture')).refusal).toMatch(/several threads/);
    expect((await debug.ask('shadertap/report')).frames[0]).toMatchObject({
      draws: 2,
      callsByName: { glTexSubImage2D: 1 },
    });
    await expectUnharmed(debug, path, ['threads']);
  });
});
