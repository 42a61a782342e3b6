import { expect, test } from 'vitest';
import { useEngine } from '../support/engine.js';
import { ES3, png } from '../support/files.js';
import { describeWith } from '../support/needs.js';

describeWith('anyBrowser', 'evaluating', () => {
  const { stopHere, counts } = useEngine();

  const COUNTING = `${ES3}
    #define SQUARE(x) ((x) * (x))
    #define SIDE 1
    int calls = 10;
    int next() { return ++calls; }
    void swap(inout int a, inout int b) { int t = a; a = b; b = t; }
    float inner(float x) {
      int own = next();
      return x + float(own); // here
    }
    int neverCalled(int n) { int sum = 0; for (int i = 1; i <= n; i++) sum += i; return sum; }
    int endless() { while (calls > 0) {} return 1; }
    int leaves() { if (calls > 0) discard; return 1; }
    #undef SIDE
    #define SIDE 2
    void main() {
      int i = 3;
      float x = 100.0;
      color = vec4(inner(float(i++)), calls, x, SIDE);
    }`;

  test('takes macros, built-ins, and any function of the shader', async () => {
    const at = await stopHere(COUNTING);
    await at.expectValues({
      'SQUARE(x + 1.0)': '16.0',
      SIDE: '1',
      'neverCalled(own)': '66',
      'vec3(x, 4.0, 0.0).yx / length(vec2(x, 4.0)) * 5.0': 'vec2(4.0, 3.0)',
      'mat2(x)[1]': 'vec2(0.0, 3.0)',
      'int[](own, 2)': 'int[2](11, 2)',
      'x > 2.0 && own == 11;': 'true',
    });
  });

  test('never changes the run', async () => {
    const at = await stopHere(COUNTING);
    await at.expectValues({
      'next() + 100 * next()': '1312',
      'x = 7.0': '7.0',
      '(own++, own)': '12',
      'inner(0.0)': '12.0',
    });
    await at.expectValues({ calls: '11', x: '3.0', own: '11' });
    await at.session.continue();
    await at.expectValues({ color: 'vec4(14.0, 11.0, 100.0, 2.0)' });
  });

  test("in a caller's frame sees its locals and macros, and the globals as they are now", async () => {
    const at = await stopHere(COUNTING);
    expect(await at.value('vec4(x, i, calls, SIDE)', 0)).toBe('vec4(100.0, 4.0, 11.0, 2.0)');
    expect(await at.value('x + float(i + calls) + dFdx(x)', 0)).toBe('115.0');
  });

  test('says why an expression has no value', async () => {
    const at = await stopHere(COUNTING, { loopLimit: 100 });
    await at.expectValues({
      i: '<i is not declared here.>',
      cals: '<cals is not declared here. Did you mean "calls"?>',
      'x + 1': '<"+" does not work on float and int in GLSL ES 3.00.>',
      'x +': '<unexpected "+".>',
      'color.q.z': '<float has no .z.>',
      'neverCalled(x)': '<neverCalled does not take (float). It takes (int).>',
      'swap(own, calls)': '<This is void, so it has no value. Evaluating never changes the run.>',
      'endless()': '<This has no value: a function in it discards, or runs past "loopLimit".>',
      'leaves()': '<This has no value: a function in it discards, or runs past "loopLimit".>',
      gl_PointCoord: '<gl_PointCoord has no value: it is defined only for points.>',
    });
  });

  test('a watch is compiled once, and serves at every step', async () => {
    const at = await stopHere(`${ES3}
      void main() {
        for (int i = 0; i < 4; i++) {
          color = vec4(i); // here
        }
      }`);
    await at.value('i * i');
    const before = counts().compile;
    await at.session.continue();
    await at.session.continue();
    expect(await at.value('i * i')).toBe('4');
    expect(counts().compile).toBe(before);
  });

  test('derivatives come from the neighbours at the same iteration, though they take other paths to it', async () => {
    const at = await stopHere(
      `${ES3}
      void main() {
        float warmUp = 0.0;
        for (int i = 0; i < int(gl_FragCoord.x + gl_FragCoord.y); i++) warmUp += 1.0;
        for (int i = 1; i < 4; i++) {
          vec2 p = gl_FragCoord.xy * gl_FragCoord.xy * float(i);
          color = p.xyxy; // here
        }
      }`,
      { pixel: [4, 2] },
      { hitCondition: '3' },
    );
    // 5.5² - 4.5² = 10 and 3.5² - 2.5² = 6.
    await at.expectValues({ 'dFdx(p.x)': '30.0', 'dFdy(p)': 'vec2(0.0, 18.0)', 'fwidth(warmUp)': '2.0' });
  });

  test('a derivative is refused where the neighbour is in another branch', async () => {
    const at = await stopHere(`${ES3}
      void main() {
        vec2 p = gl_FragCoord.xy * 2.0;
        if (int(gl_FragCoord.x) == 4) {
          color = p.xyxy; // here
        }
      }`);
    await at.expectValues({
      'dFdx(p.x)': '<dFdx is undefined here, because a neighbouring fragment does not reach this place.>',
      'dFdy(p.y)': '2.0',
    });
  });

  const TEXTURED = {
    'main.frag': `${ES3}
      uniform sampler2D first, second;
      vec4 look(sampler2D image, vec2 uv) {
        return texture(image, uv); // here
      }
      vec4 pass(sampler2D given) { return look(given, gl_FragCoord.xy); }
      void main() { color = pass(second); }`,
    'corners.png': png(2, 2, (x, y) => [x * 255, y * 255, 0, 255]),
    'blue.png': png(1, 1, () => [0, 0, 255, 255]),
  };

  test('looks up textures, through sampler parameters too', async () => {
    const at = await stopHere(TEXTURED, { textures: { first: 'blue.png', second: 'corners.png' } });
    await at.expectValues({
      'texture(first, uv)': 'vec4(0.0, 0.0, 1.0, 1.0)',
      'texture(image, vec2(0.75, 0.25))': 'vec4(1.0, 1.0, 0.0, 1.0)',
      'look(image, vec2(0.25, 0.75))': 'vec4(0.0, 0.0, 0.0, 1.0)',
      'textureSize(image, 0)': 'ivec2(2, 2)',
      image: 'sampler2D (corners.png, 2×2)',
    });
  });

  test('a look-up takes its mipmap level from the real neighbours', async () => {
    const at = await stopHere(TEXTURED, { textures: { second: { file: 'corners.png', filter: 'mipmap' } } });
    // At the centre of a texel, but minified down to the level that averages all four.
    expect(Number(await at.value('texture(image, uv * 4.0 + 0.25).r'))).toBeCloseTo(0.5, 2);
    expect(await at.value('texture(image, vec2(0.25)).r')).toBe('0.0');
  });
});
