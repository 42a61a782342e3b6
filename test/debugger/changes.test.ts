import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { evaluate } from '../../debugger/run/evaluate.js';
import { changedUniform, parseNumbers } from '../../debugger/run/set-uniform.js';
import { invocationShown, invocationsAt } from '../../debugger/select/at-point.js';
import { anyInvocation } from '../../debugger/select/goal.js';
import { useEngine } from '../support/engine.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { verticesOf } from '../../debugger/draw.js';

const SOURCE = `${ES3}
  uniform float u_time; uniform mat2 turns[2];
  float scaled(float x) {
    return x * 2.0; // here
  }
  void main() {
    float sum = scaled(0.0);
    for (int i = 0; i < int(gl_FragCoord.x); i++) {
      sum += scaled(1.0) + scaled(gl_FragCoord.x * 10.0 + float(i) + u_time);
    }
    color = vec4(sum);
  }`;

describeWith('anyBrowser', 'changing what is debugged', () => {
  const { stopHere, open } = useEngine();
  const inThirdIteration = (files = SOURCE, fields = {}) =>
    stopHere(files, { pixel: [5, 0], ...fields }, { hitCondition: '7' });

  test('another pixel is debugged at the same call and iteration, or else at the nearest', async () => {
    const at = await inThirdIteration();
    const select = async (x) => at.session.select(await invocationShown(at.session.stage, [x, 3]));
    await at.expectValues({ x: '57.0' });
    await select(7);
    await at.expectValues({ x: '77.0' });
    await select(2);
    await at.expectValues({ x: '26.0' });
    await select(0);
    await at.expectValues({ x: '0.0', 'gl_FragCoord.xy': 'vec2(0.5, 3.5)' });
  });

  test('an edit keeps the pixel, the call and the iteration, on the line where the statement now is', async () => {
    const at = await inThirdIteration();
    writeFileSync(
      at.path('main.frag'),
      SOURCE.replace('    return x * 2.0;', '    x += 0.5;\n\n    return x * 3.0;').replace(
        'uniform float',
        '// new\nuniform float',
      ),
    );
    await at.session.reload();
    expect([at.line, at.stack]).toEqual([7, ['main', 'scaled']]);
    expect(await at.session.stop.moment.iterations()).toEqual([[3], []]);
    await at.trail('stepOver', 1);
    await at.expectValues({ x: '57.5' });
  });

  test.each([
    ['that does not compile', {}, SOURCE.replace('x * 2.0', 'y'), /main\.frag:6: error: 'y'/],
    [
      'that fails after a texture has been rendered',
      { textures: { image: 'pass.frag' } },
      SOURCE.replace('float sum', 'float sum; float sum'),
      /redefinition/,
    ],
  ])('an edit %s leaves the last good run', async (_, fields, broken, message) => {
    const sampled = (text) => text.replace('uniform float', 'uniform sampler2D image; uniform float');
    const at = await inThirdIteration(
      { 'main.frag': sampled(SOURCE), 'pass.frag': `${ES3}\nvoid main() { color = vec4(1.0); }` },
      fields,
    );
    writeFileSync(at.path('main.frag'), sampled(broken));
    await expect(at.session.reload()).rejects.toThrow(message);
    await at.expectValues({ x: '57.0', 'scaled(x)': '114.0' });
    await at.session.setInputs({ time: 1 });
    await at.expectValues({ x: '58.0' });
  });

  test('a part of a uniform can be given the value of any expression', async () => {
    const at = await inThirdIteration(SOURCE, { uniforms: { turns: [1, 2, 3, 4, 5, 6, 7, 8] } });
    const change = async (path, text) => {
      const { name, numbers } = await changedUniform(
        at.session.stop.moment,
        await evaluate(at.session.stop.moment, path),
        text,
      );
      await at.session.setUniform(name, numbers);
    };
    await change('turns[1][1].x', 'x + 1.0');
    await change('turns[0][0]', '-1, 0.5');
    await change('u_time', '100');
    await at.expectValues({ turns: 'mat2[2](mat2(-1.0, 0.5, 3.0, 4.0), mat2(5.0, 6.0, 58.0, 8.0))', x: '157.0' });
    await expect(change('x', '1.0')).rejects.toThrow('Only uniforms can be changed');
    await expect(change('u_time', 'vec2(1)')).rejects.toThrow('u_time is float, and this is vec2');

    await at.session.setInputs({ time: 0, frame: 1 });
    await at.expectValues({ u_time: '100.0' });
    await at.session.setInputs({ time: 2, frame: 1 });
    await at.session.setUniform('turns[0]', parseNumbers('mat2(4.0, 3.0, 2.0, 1.0f)'));
    await at.expectValues({ u_time: '2.0', turns: 'mat2[2](mat2(4.0, 3.0, 2.0, 1.0), mat2(5.0, 6.0, 58.0, 8.0))' });
    for (const text of ['f', 'sin(1.0)']) expect(() => parseNumbers(text)).toThrow('is not a number');
  });

  test('the fragments at a pixel are listed front to back, and lead to their vertices', async () => {
    const at = await stopHere(
      {
        'a.frag': `${ES3}\nflat in int id;\nvoid main() {\n  color = vec4(id); // here\n}`,
        'a.vert':
          '#version 300 es\nin vec4 position; flat out int id;\nvoid main() {\n  id = gl_VertexID;\n  gl_Position = position;\n}',
      },
      {
        pipeline: { depthTest: true },
        mesh: {
          count: 6,
          indices: [0, 1, 2, 5, 3, 4],
          attributes: { position: [0.5, -0.5].flatMap((z) => [-1, -1, z, 3, -1, z, -1, 3, z]) },
        },
      },
    );
    const { session } = at;
    const candidates = await invocationsAt(session.stage, [4, 4], [anyInvocation(session.stage)]);
    expect(candidates).toMatchObject([
      { invocation: { primitive: 1 }, depth: 0.25, isHidden: false },
      { invocation: { primitive: 0 }, depth: 0.75, isHidden: true },
    ]);
    await session.select(candidates[1].invocation);
    await at.expectValues({ id: '2' });

    expect(await verticesOf(session.stage.draw, 1)).toEqual([5, 3, 4]);
    await at.breakAt('gl_Position =', '// here');
    await session.select({ stage: 'vertex', index: 5 });
    expect([at.at, await at.value('position')]).toEqual(['gl_Position = position', 'vec4(-1.0, 3.0, -0.5, 1.0)']);
    await session.select(candidates[0].invocation);
    expect([at.at, await at.value('id')]).toEqual(['color = vec4(id)', '4']);
  });

  const buffer = (value) =>
    `void mainImage(out vec4 o, vec2 p) {\n  vec4 a = texelFetch(iChannel0, ivec2(p), 0), b = texelFetch(iChannel1, ivec2(p), 0);\n  o = ${value};\n}`;
  // In each frame: a = a + b + 1, and then b = 2a + frame.
  const BUFFERS = { 'a.glsl': buffer('a + b + 1.0'), 'b.glsl': buffer('a * 2.0 + float(iFrame)') };
  const textures = { iChannel1: 'b.glsl', iChannel0: 'a.glsl' };

  async function inputsAt(files, fields) {
    const run = await open(files, { size: [2, 2], textures, ...fields });
    await run.session.start();
    await run.session.stepOver();
    return run;
  }

  test('buffers feed themselves and each other, frame by frame', async () => {
    // (a, b) goes (1, 2), (4, 9), (14, 30), (45, 93).
    const run = await inputsAt({ 'image.glsl': buffer('a'), ...BUFFERS }, { frame: 2 });
    await run.expectValues({ 'vec2(a.x, b.x)': 'vec2(14.0, 30.0)' });
    await run.session.setInputs({ frame: 3 });
    await run.expectValues({ 'vec2(a.x, b.x)': 'vec2(45.0, 93.0)' });
    expect(run.warnings).toEqual([]);
  });

  test("a buffer that is itself debugged sees this frame's earlier buffers, and its own last picture", async () => {
    const run = await inputsAt({ 'b.glsl': BUFFERS['b.glsl'], ...BUFFERS }, { frame: 2 });
    await run.expectValues({ 'vec2(a.x, b.x)': 'vec2(14.0, 9.0)' });
  });

  test('a buffer has its own channels wherever it is first read, and only one set of them', async () => {
    const files = { 'image.glsl': buffer('a'), 'copy.glsl': buffer('a'), 'count.glsl': buffer('a + 1.0') };
    const iChannel0 = { file: 'copy.glsl', textures: { iChannel0: 'count.glsl' } };
    const iChannel1 = { file: 'count.glsl', textures: { iChannel0: 'count.glsl' } };
    const run = await inputsAt(files, { frame: 2, textures: { iChannel0, iChannel1 } });
    await run.expectValues({ 'a.x': '3.0', 'b.x': '3.0' });
    await expect(
      inputsAt(files, { textures: { iChannel0: iChannel1, iChannel1: { ...iChannel1, textures: {} } } }),
    ).rejects.toThrow('count.glsl two different sets');
  });

  test('a buffer may have channels of its own, and its time runs up to the launch time', async () => {
    const files = { 'image.glsl': buffer('a'), 'sum.glsl': buffer('b + (iTime - 1.0) * 60.0') };
    const run = await inputsAt(files, {
      frame: 2,
      time: 1,
      textures: { iChannel0: { file: 'sum.glsl', textures: { iChannel1: 'sum.glsl' } } },
    });
    await run.expectValues({ 'round(a.x)': '-3.0' });
  });
});
