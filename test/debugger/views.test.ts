import { expect, test } from 'vitest';
import { branchSheet, followBranch } from '../../debugger/views/branch.js';
import { costOf } from '../../debugger/views/cost.js';
import { encodeNpy } from '../../debugger/views/npy.js';
import { pictureOf } from '../../debugger/views/picture.js';
import { STATUS, STATUS_TEXTS, valueText } from '../../debugger/views/sheet.js';
import { histogramOf, statisticsOf } from '../../debugger/views/statistics.js';
import { surveyAt, watchesAndLocals, watchImage, wholeSheet } from '../../debugger/views/survey.js';
import { vertexSheets } from '../../debugger/views/vertices.js';
import { useEngine } from '../support/engine.js';
import { ES3, HEADS, lineOf, png } from '../support/files.js';
import { describeWith } from '../support/needs.js';

/** Each invocation's value, or why it has none. */
const texts = (sheet, series = sheet.series[0]) =>
  Array.from(sheet.status, (code, index) => (code === STATUS.reached ? valueText(series, index) : STATUS_TEXTS[code]));
const NOT_REACHED = STATUS_TEXTS[STATUS.notReached];

describeWith('anyBrowser', 'whole-frame views', () => {
  const { open, stopHere, counts } = useEngine();
  const imageOf = async ({ session }, expression) => texts(await watchImage(session.stop.moment, expression));

  test.each(HEADS)(
    'in %s an image is of this call and this iteration, and says who does not come here',
    async (_, head) => {
      const at = await stopHere(
        `${head}
      uniform float weights[3];
      int scaled(int n) {
        return n * 1000000; // here
      }
      void main() {
        int x = int(gl_FragCoord.x), sum = scaled(9);
        if (x == 0) discard;
        for (int i = 0; i < 3; i++) {
          if (i >= x) break;
          sum += scaled(x * 100 + i);
        }
        color = vec4(sum);
      }`,
        { size: [4, 1], pixel: [3, 0], uniforms: { weights: [5, 6, 7] } },
        { hitCondition: '>= 3' },
      );
      expect(await imageOf(at, 'n * 1000000 + 1')).toEqual(['discarded', NOT_REACHED, '201000001', '301000001']);
      expect(await imageOf(at, 'vec4(weights[n - 200], 1.0 / 0.0, n, gl_FragCoord.x)')).toEqual([
        'discarded',
        NOT_REACHED,
        'vec4(6.0, Inf, 201.0, 2.5)',
        'undefined',
      ]);
      await imageOf(at, 'n');
      await at.session.continue();
      const before = counts().compile;
      expect(await imageOf(at, 'n')).toEqual(['discarded', NOT_REACHED, NOT_REACHED, '302']);
      expect(counts().compile).toBe(before);
    },
  );

  test.each(HEADS)('in %s the hover has every watch and local, and marks what is unwritten', async (_, head) => {
    const at = await stopHere(
      `${head}
      struct Hit { float t; ivec2 cell; };
      int calls = 0;
      int next() { return ++calls; }
      void main() {
        Hit hit; mat2 m = mat2(gl_FragCoord.x); vec4 a = vec4(1), b = vec4(2), c = vec4(3); float list[2];
        if (gl_FragCoord.x > 1.0) hit.t = 0.5;
        hit.cell.y = 7; list[1] = 4.0;
        color = c; // here
      }`,
      { size: [2, 1] },
    );
    const { moment } = at.session.stop;
    const { subjects, notes } = watchesAndLocals(moment, ['next()', 'calls + 10', 'hit.t * 2.0', 'oops'], 100);
    const sheet = await wholeSheet(at.session.stage, await surveyAt(moment, subjects), {}, '');
    expect(Object.fromEntries(sheet.series.map((series) => [series.name, texts(sheet, series).join(' | ')]))).toEqual({
      'next()': '1 | 1',
      'calls + 10': '10 | 10',
      'hit.t * 2.0': 'undefined | 1.0',
      'hit.t': 'undefined | 0.5',
      'hit.cell': 'ivec2(undefined, 7) | ivec2(undefined, 7)',
      m: 'mat2(0.5, 0.0, 0.0, 0.5) | mat2(1.5, 0.0, 0.0, 1.5)',
      ...Object.fromEntries(
        ['a', 'b', 'c'].map((name, index) => [
          name,
          Array(2)
            .fill(
              `vec4(${Array(4)
                .fill(`${index + 1}.0`)
                .join(', ')})`,
            )
            .join(' | '),
        ]),
      ),
      'list[0]': 'undefined | undefined',
      'list[1]': '4.0 | 4.0',
    });
    expect(notes).toEqual(['oops: oops is not declared here.']);
  });

  test('an image spans its tiles, and its statistics leave out NaN, infinity and the unreached', async () => {
    const at = await stopHere(
      `${ES3}
      void main() {
        if (gl_FragCoord.y < 1.0) return;
        float x = floor(gl_FragCoord.x), v = x < 2.0 ? x / (x - x) : x;
        color = vec4(v); // here
      }`,
      { size: [300, 261] },
    );
    const sheet = await watchImage(at.session.stop.moment, 'v');
    const [series] = sheet.series;
    expect(statisticsOf(sheet, series, 0)).toEqual({
      min: 2,
      max: 299,
      mean: 150.5,
      finite: 298 * 260,
      nan: 260,
      infinite: 260,
      undefined: 0,
    });
    expect(histogramOf(sheet, series, 0, [0, 300], 3)).toEqual([98 * 260, 100 * 260, 100 * 260]);

    const file = Buffer.from(encodeNpy(sheet, series));
    const start = 10 + file.readUInt16LE(8);
    expect([start % 64, file.toString('latin1', 0, 6)]).toEqual([0, '\x93NUMPY']);
    expect(file.toString('latin1', 10, start)).toMatch(
      /^\{'descr': '<f4', 'fortran_order': False, 'shape': \(261, 300, 2\), \} *\n$/,
    );
    const pair = (row, x) => [0, 4].map((offset) => file.readFloatLE(start + (row * 300 + x) * 8 + offset));
    expect([pair(0, 299), pair(260, 299)]).toEqual([
      [299, STATUS.reached],
      [0, STATUS.notReached],
    ]);
  });

  test('a derivative is undefined where a neighbour is missing', async () => {
    const at = await stopHere(
      `${ES3}\nvoid main() {\n  if (gl_FragCoord.x > 3.0) return;\n  color = gl_FragCoord; // here\n}`,
      { size: [4, 2] },
    );
    expect((await imageOf(at, 'dFdx(gl_FragCoord.x * 3.0)')).slice(0, 4)).toEqual([
      '3.0',
      '3.0',
      'undefined',
      NOT_REACHED,
    ]);
  });

  test('an endless loop in some pixels spoils neither the picture nor the long loops of others', async () => {
    const run = await open(
      `${ES3}\nvoid main() {\n  int n = 0;\n  while (gl_FragCoord.x > 2.0 || n < 9000 * int(gl_FragCoord.x)) n++;\n  color = vec4(n);\n}`,
      { size: [3, 1] },
    );
    expect(texts(await pictureOf(run.session.stage))).toEqual([
      'vec4(0.0, 0.0, 0.0, 0.0)',
      'vec4(9000.0, 9000.0, 9000.0, 9000.0)',
      STATUS_TEXTS[STATUS.unfinished],
    ]);
  });

  test.each(HEADS)(
    'in %s a branch is shown after its side effects, and either side can be followed',
    async (_, head) => {
      const at = await stopHere(
        `${head}
      void main() {
        int n = int(gl_FragCoord.x);
        if (n == 0) return;
        if (n++ < 3) { // here
          color = vec4(1.0);
        } else {
          color = vec4(2.0);
        }
        for (int i = 0; i < 1; i++) {}
      }`,
        { size: [6, 1], pixel: [5, 0] },
      );
      const sheet = await branchSheet(at.session.stop.moment);
      expect(texts(sheet)).toEqual([NOT_REACHED, 'true', 'true', 'false', 'false', 'false']);
      await followBranch(at.session, sheet, true);
      expect([at.session.run.invocation.pixel, at.at, await at.value('n')]).toEqual([[2, 0], 'color = vec4(1.0)', '3']);
      await expect(branchSheet(at.session.stop.moment)).rejects.toThrow('Stop at an if');
      await at.trail('stepOver', 3);
      expect(texts(await branchSheet(at.session.stop.moment))).toEqual([NOT_REACHED, ...Array(5).fill('false')]);
    },
  );

  test.each(HEADS)('in %s cost counts lines, steps and the look-ups of each sampler', async (version, head) => {
    const source = `${head}
      uniform sampler2D base, maps[2];
      vec4 look(sampler2D image, vec2 uv) { return ${version === 'GLSL ES 1.00' ? 'texture2D' : 'texture'}(image, uv); }
      void main() {
        color = look(base, look(maps[1], vec2(0.0)).xy);
        for (int i = 0; i < 5; i++) {
          if (float(i) > gl_FragCoord.x) discard;
          color += look(maps[1], color.xy);
        }
      }`;
    const run = await open(
      { 'a.frag': source, 'a.png': png(1, 1, () => [0, 0, 0, 0]) },
      { size: [3, 1], textures: { base: 'a.png' } },
    );
    const { lines, samplers, sheet, invocations } = await costOf(run.session.stage);
    // Pixel x runs x + 1 whole iterations of 4 steps, and discards in the next after 3. Before the loop come 4.
    expect(texts(sheet)).toEqual(['11', '15', '19']);
    const executions = (snippet) => lines.find(({ line }) => line === lineOf(source, snippet)).executions;
    expect(['return', 'color =', 'for (', 'discard', 'color +='].map(executions)).toEqual([12, 3, 9, 9, 6]);
    expect([invocations, samplers]).toEqual([
      3,
      [
        { name: 'base', lookUps: 3 },
        { name: 'maps[0]', lookUps: 0 },
        { name: 'maps[1]', lookUps: 9 },
      ],
    ]);
  });

  test.each(HEADS)('in %s the tests, blending and the target decide the picture', async (_, head) => {
    // Two squares over the frame: the first is nearer.
    const position = [-0.5, 0.5].flatMap((z) => [-1, -1, z, 3, -1, z, -1, 3, z]);
    const run = await open(`${head}\nvoid main() { color = vec4(gl_FragCoord.z); }`, {
      size: [2, 1],
      mesh: { count: 6, attributes: { position } },
      pipeline: {
        blend: 'add',
        scissor: [1, 0, 1, 1],
        stencil: { func: 'equal', ref: 3, pass: 'incr' },
        target: { color: [0.5, 0, 0, 0], depth: 0.1, stencil: 3 },
      },
    });
    const { stage } = run.session;
    const none = { depth: false, stencil: false, scissor: false, blend: false, fromTarget: false };
    const redWith = async (tests) => {
      run.session.setTests({ ...none, ...tests });
      const sheet = await pictureOf(stage);
      return Array.from(sheet.series[0].channels[0], (red, index) =>
        sheet.status[index] === STATUS.absent ? '-' : red,
      ).join(' ');
    };
    expect(stage.tests).toEqual({ depth: false, stencil: true, scissor: true, blend: true, fromTarget: true });
    expect(await redWith({})).toBe('0.75 0.75');
    expect(await redWith({ depth: true })).toBe('0.25 0.25');
    expect(await redWith({ depth: true, fromTarget: true })).toBe('0.5 0.5');
    expect(await redWith({ scissor: true })).toBe('- 0.75');
    expect(await redWith({ blend: true })).toBe('1 1');
    expect(await redWith({ blend: true, fromTarget: true })).toBe('1.5 1.5');
    expect(await redWith({ stencil: true })).toBe('- -');
    expect(await redWith({ stencil: true, fromTarget: true })).toBe('0.25 0.25');
  });

  test('a fragment that discards leaves its pixel to the one behind it', async () => {
    const position = [0.5, -0.5].flatMap((z) => [-1, -1, z, 3, -1, z, -1, 3, z]);
    const run = await open(
      `${ES3}\nvoid main() { if (gl_FragCoord.x > gl_FragCoord.z * 3.0) discard; color.r = gl_FragCoord.z; }`,
      { size: [3, 1], mesh: { count: 6, attributes: { position } } },
    );
    expect(texts(await pictureOf(run.session.stage))).toEqual([
      'vec4(0.25, undefined, undefined, undefined)',
      'vec4(0.75, undefined, undefined, undefined)',
      'discarded',
    ]);
  });

  test.each([['#version 300 es\nin'], ['attribute']])(
    '%j: the vertex table has watches, locals, attributes and outputs',
    async (head) => {
      const at = await stopHere(
        {
          'a.vert': `${head} float w;\nvoid main() {\n  gl_Position = vec4(w);\n  if (w > 1.5) return;\n  int n = int(w) - 70000;\n  gl_Position.y = 9.0; // here\n}`,
        },
        { mesh: { mode: 'points', count: 3, attributes: { w: [0, 1, 2] } } },
      );
      const { atStop, atEnd } = await vertexSheets(at.session.stop.moment, ['-1.0 / w']);
      const columns = (sheet) => sheet.series.map((series) => `${series.name}: ${texts(sheet, series).join('; ')}`);
      expect([...columns(atStop), ...columns(atEnd)]).toEqual([
        `-1.0 / w: -Inf; -1.0; ${NOT_REACHED}`,
        `n: -70000; -69999; ${NOT_REACHED}`,
        'w: 0.0; 1.0; 2.0',
        'gl_Position: vec4(0.0, 9.0, 0.0, 0.0); vec4(1.0, 9.0, 1.0, 1.0); vec4(2.0, 2.0, 2.0, 2.0)',
      ]);
    },
  );
});
