import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { debugRow } from '../../analysis/query/debug-row.js';
import { wholeFramesSource } from '../../analysis/query/sources/paused.js';
import { pageWith } from '../support/application.js';
import { ES3, ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { paused, useQueries } from '../support/query.js';

describeWith('anyBrowser', 'queries of a trace that is being debugged', () => {
  const rows = useQueries();

  test('reach back and ahead in it, and lead to a draw of an earlier frame', async () => {
    const application = await paused({ program: join(ROOT, 'test/traces/format-1/page.sttrace'), frame: 0, draw: 1 });
    onTestFinished(() => application.close(false));
    const values = async (gql, frames) => (await rows(wholeFramesSource(application, frames), gql)).map(Object.values);

    // Its main.js fills a texture in frames 0 and 2, and in each of the three marks the canvas with the stencil 7.
    expect(
      await values('WHEN level > 0 SELECT frame, draw, level, count(*) FROM Prims, GL GROUP BY ALL ORDER BY frame', 10),
    ).toEqual([
      [0, 0, 0.2, 1],
      [2, 0, 0.6, 1],
    ]);
    expect(
      await values(
        'WHEN FRAMEBUFFER_BINDING IS NULL SELECT DISTINCT frame, draw, primID, stencil, round(depth, 2) FROM FB',
        1,
      ),
    ).toEqual([[2, 1, 0, 7, 0.75]]);
    const notesOn = async (when) =>
      (await rows(wholeFramesSource(application, 1), `${when} SELECT xy FROM Frags`)).notes;
    expect(await notesOn('')).toEqual([expect.stringMatching(/go to 2 targets.*WHEN FRAMEBUFFER_BINDING IS NULL/)]);
    expect(await notesOn('WHEN FRAMEBUFFER_BINDING IS NULL')).toEqual([]);
    await expect(values('SELECT App.score FROM App', 1)).rejects.toThrow(
      'App has no globals, as the application does not run',
    );
    await debugRow(application, { frame: 1, draw: 0, xy: [2, 3], primID: 0 });
    expect([application.title, application.session.run.invocation.pixel]).toEqual([
      expect.stringContaining('frame 1, draw 0'),
      [2, 3],
    ]);
  });
});

describeWith('anyBrowser', 'queries of a page with uniform blocks', () => {
  const rows = useQueries();

  test('read their members from the ranges that are bound', async () => {
    const fragment = `${ES3}
      layout(std140) uniform Plain { bool isOn; layout(row_major) mat2 turn; };
      layout(std140) uniform Lamp { int counts[2]; } lamps[2];
      void main() { color = vec4(isOn, turn[0].y, lamps[0].counts[0], lamps[1].counts[1]); }`;
    const path = pageWith(`const gl = context('webgl2', {}, 1);
      const made = program(gl, VERTEX, ${JSON.stringify(fragment)});
      attribute(gl, 0, 3, cover());
      ['Plain', 'Lamp[0]', 'Lamp[1]'].forEach((name, at) => gl.uniformBlockBinding(made, gl.getUniformBlockIndex(made, name), at));
      const bytes = new ArrayBuffer(1024);
      new Float32Array(bytes).set([1, 2, 0, 0, 3, 4], 4);
      new Int32Array(bytes).set([7], 0);
      new Int32Array(bytes).set([-5, 0, 0, 0, 6], 64);
      const own = buffer(gl, gl.UNIFORM_BUFFER, bytes);
      gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, own);
      gl.bindBufferRange(gl.UNIFORM_BUFFER, 1, own, 256, 32);
      gl.bindBufferRange(gl.UNIFORM_BUFFER, 2, own, 512, 32);
      eachFrame(() => {
        for (const count of [8, 9]) {
          gl.bufferSubData(gl.UNIFORM_BUFFER, 528, new Int32Array([count]));
          gl.drawArrays(gl.TRIANGLES, 0, 3);
        }
      });`);
    const application = await paused({ program: path('index.html'), draw: 0 });
    onTestFinished(() => application.close(false));
    const gql = 'SELECT isOn, turn, Lamp[0].counts[0], Lamp[1].counts[1], color FROM GL, SFrags';
    expect((await rows(wholeFramesSource(application, 1), gql)).map(Object.values)).toEqual(
      [8, 9].map((count) => [true, [1, 3, 2, 4], -5, count, [1, 3, -5, count]]),
    );
  });
});

describeWith('anyBrowser', 'queries of a WebGL 1 page', () => {
  const rows = useQueries();

  test('match every table within a draw, name no fragment that cannot be known, and say whose a name is', async () => {
    const path = pageWith(`const gl = context('webgl', {}, 1);
      program(gl, 'attribute vec3 corner; varying float depth; void main() { depth = corner.z; gl_Position = vec4(corner, 1.0); }',
        'varying highp float depth; void main() { gl_FragColor = vec4(depth); }');
      attribute(gl, 0, 3, [...cover(0.2), ...cover(0.6)]);
      gl.enable(gl.DEPTH_TEST);
      eachFrame(() => {
        gl.depthFunc(gl.LESS);
        gl.drawArrays(gl.TRIANGLES, 0, 3);
        gl.depthFunc(gl.GREATER);
        gl.drawArrays(gl.TRIANGLES, 3, 3);
      });`);
    const application = await paused({ program: path('index.html'), draw: 0 });
    onTestFinished(() => application.close(false));
    const query = (gql) => rows(wholeFramesSource(application, 1), gql);
    expect(await query('SELECT draw, primID, round(rgb.r * 255) AS red FROM FB ORDER BY draw')).toEqual([
      { draw: 0, primID: 0, red: 51 },
      { draw: 1, primID: null, red: 153 },
    ]);
    const edges =
      'SELECT a.draw, b.draw AS other FROM Verts a, Verts b, Prims WHERE a.vertID = vertID0 AND b.vertID = vertID1 ORDER BY 1';
    expect(await query(edges)).toEqual([0, 1].map((draw) => ({ draw, other: draw })));
    expect((await query('SELECT depth FROM Frags')).notes.join()).toContain("Frags.depth is the shader's variable");
  });
});
