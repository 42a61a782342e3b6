import { expect, test } from 'vitest';
import { scopesOf } from '../../debugger/run/scopes.js';
import { useEngine } from '../support/engine.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';

describeWith('anyBrowser', 'values', () => {
  const { stopHere, open, counts } = useEngine();

  test('every type is read bit for bit', async () => {
    const at = await stopHere(
      `${ES3}
      uniform float zero; uniform uint one;
      struct Inner { bvec2 flags; mat2x3 m; };
      struct Outer { int n; Inner inner[2]; };
      void main() {
        int least = -2147483647 - int(one);
        uvec2 most = uvec2(0u - one, one << 31);
        vec4 odd = vec4(uintBitsToFloat(one << 31), 1.0 / zero, -1.0 / zero, zero / zero);
        vec3 edges = uintBitsToFloat(uvec3(one, 0x7f7fffffu, 0x3f800001u) * one);
        Outer o = Outer(7, Inner[](Inner(bvec2(true, false), mat2x3(2.0)), Inner(bvec2(false), mat2x3(1, 2, 3, 4, 5, 6))));
        color = odd; // here
      }`,
      { uniforms: { zero: 0, one: 1 } },
    );
    await at.expectValues({
      least: '-2147483648',
      most: 'uvec2(4294967295u, 2147483648u)',
      odd: 'vec4(-0.0, Inf, -Inf, NaN)',
      edges: 'vec3(1.0e-45, 3.4028235e+38, 1.0000001)',
      'o.inner[0]': 'Inner(bvec2(true, false), mat2x3(2.0, 0.0, 0.0, 0.0, 2.0, 0.0))',
      'o.inner[1].m[1].zx': 'vec2(6.0, 4.0)',
      'floatBitsToUint(edges.z)': '1065353217u',
      'least + 1': '-2147483647',
    });
  });

  test('what was never written is uninitialized, component by component', async () => {
    const at = await stopHere(`${ES3}
      struct S { float a; int b; };
      float unset;
      void fill(out vec2 result) {
        float never;
        vec3 partly; partly.y = 2.0;
        vec4 chosen; chosen.wzy[int(gl_FragCoord.x) - 3] = 5.0;
        S s[2]; s[1].b = 3;
        result.x = 1.0; // here
      }
      void main() { vec2 v = vec2(9.0); fill(v); color = v.xyxy; }`);
    await at.expectValues({
      never: 'uninitialized',
      unset: 'uninitialized',
      color: 'uninitialized',
      result: 'uninitialized',
      partly: 'vec3(uninitialized, 2.0, uninitialized)',
      chosen: 'vec4(uninitialized, uninitialized, 5.0, uninitialized)',
      s: 'S[2](uninitialized, S(uninitialized, 3))',
      'partly.y * 2.0': '4.0',
      'partly.x * 2.0': '<partly.x is uninitialized.>',
      'partly.y > 0.0 ? 1.0 : never': '1.0',
      'partly.y < 0.0 ? 1.0 : never': '<never is uninitialized.>',
    });
  });

  test("a variable does not keep the last iteration's or call's value", async () => {
    const at = await stopHere(
      `${ES3}
      void main() {
        for (int i = 0; i < 2; i++) {
          float late;
          switch (i) {
            case 0: float skipped = 4.0; late = 1.0;
            case 1: color = vec4(1.0); // here
          }
        }
      }`,
    );
    await at.expectValues({ late: '1.0', skipped: '4.0' });
    await at.session.continue();
    await at.expectValues({ i: '1', late: 'uninitialized', skipped: 'uninitialized' });
  });

  test('a call gives back only what it wrote to its out and inout parameters', async () => {
    const at = await stopHere(`${ES3}
      struct Hit { float t; vec2 uv; };
      void half_(out vec2 v) { v.x = 1.0; }
      void deeper(inout Hit hit) { half_(hit.uv); }
      void trace(inout Hit hit) { deeper(hit); }
      void touch(inout vec2 v) { v.y = 2.0; }
      void main() {
        vec4 v = vec4(9.0); half_(v.wy);
        Hit hit; trace(hit);
        vec2 both; both.x = 3.0; touch(both);
        color = v; // here
      }`);
    await at.expectValues({
      v: 'vec4(9.0, uninitialized, 9.0, 1.0)',
      hit: 'Hit(uninitialized, vec2(1.0, uninitialized))',
      both: 'vec2(3.0, 2.0)',
    });
  });

  test("an index that is a constant float is the driver's to round", async () => {
    const at = await stopHere(`${ES3}
      const mat2 M = mat2(1, 2, 3, 4);
      struct R { int n; } make() { return R(3); }
      void main() {
        float a[int((M * vec2(1)).x)] = float[](0.0, 0.0, 0.0, 0.0), x = 0.0;
        a[int(round(-2.5)) + 3] = 7.0;
        float copy[4] = a;
        ${'x += 1.0, '.repeat(80)} x += float(make().n);
        color = vec4(a[0], a[1], x, 0.0); // here
      }`);
    await at.expectValues({ a: await at.value('copy'), 'a[0] + a[1]': '7.0', x: '83.0' });
  });

  test('a mediump array that the shader writes in part and never reads can be shown', async () => {
    const at = await stopHere(
      'precision mediump float;\nvoid main() {\n  float a[3]; a[0] = 1.0;\n  gl_FragColor = vec4(2.0); // here\n}',
    );
    await at.expectValues({ a: 'float[3](1.0, uninitialized, uninitialized)', 'a[0] * 2.0': '2.0' });
  });

  test('writes are seen wherever they stand in an expression', async () => {
    const at = await stopHere(`${ES3}
      struct Pair { float v[2]; };
      void bump(inout float x) { x += 1.0; }
      float[2] both(out int note) { note = 5; return float[](1.0, 2.0); }
      float sum(Pair p) { return p.v[0] + p.v[1]; }
      void main() {
        float a[2], b[2], whole, turns = 0.0;
        int note, k = 0;
        b = (a = both(note));
        Pair p, q = Pair(a);
        float total = sum(p = q) + modf(2.25 * gl_FragCoord.w, whole);
        for (int i = 0; i < 3; bump(turns)) i++;
        bump(a[k++]);
        mat2 m = mat2(0.0); m[k][k - 1] = --whole;
        color = vec4(total); // here
      }`);
    await at.expectValues({
      a: 'float[2](2.0, 2.0)',
      b: 'float[2](1.0, 2.0)',
      p: 'Pair(float[2](1.0, 2.0))',
      note: '5',
      total: '3.25',
      whole: '1.0',
      turns: '3.0',
      k: '1',
      m: 'mat2(0.0, 0.0, 1.0, 0.0)',
    });
    expect(await at.verify()).toEqual([]);
  });

  test("a write past an array's end does not show up in its neighbours", async () => {
    const at = await stopHere(
      `${ES3}
      uniform int past;
      void main() {
        float before = 1.0, a[2] = float[](2.0, 3.0), after = 4.0;
        a[past] = 9.0;
        color = vec4(a[0], a[1], before, after); // here
      }`,
      { uniforms: { past: 2 } },
    );
    await at.expectValues({ before: '1.0', after: '4.0', 'a[past]': '<The index 2 is out of range for float[2].>' });
    const last = await at.value('a[1]');
    await at.session.continue();
    expect(await at.value('color.y')).toBe(last);
  });

  test('long arrays are read by element, whole or written one at a time', async () => {
    const at = await stopHere(`${ES3}
      const int N = int(pow(2.0, 3.0)) * 25;
      int last(ivec2 list[N]) {
        return list[N - 1].y; // here
      }
      void main() {
        ivec2 squares[N];
        for (int i = 0; i < squares.length(); i++) squares[i] = ivec2(i, i * i);
        color = vec4(last(squares));
      }`);
    await at.expectValues({
      'list[199]': 'ivec2(199, 39601)',
      'list[list[12].y].x + 1': '145',
      'list.length()': '200',
    });
  });

  test('uniforms and blocks are read from the driver, used or not', async () => {
    const at = await stopHere(
      `${ES3}
      struct Lamp { vec3 tint; bool on; };
      uniform Lamp lamps[2];
      uniform mat2x3 skew;
      uniform float unused[20];
      layout(std140) uniform Loose { float gain; layout(row_major) mat2 turn; ivec2 steps[2]; };
      uniform Named { uint mask; Lamp lamp; } named;
      uniform Many { float weight; } many[2];
      void main() {
        color = vec4(gain); // here
      }`,
      {
        uniforms: {
          'lamps[1].tint': [1, 0.5, 0],
          'lamps[1].on': true,
          skew: [1, 2, 3, 4, 5, 6],
          'unused[19]': 0.1,
          gain: 3,
          turn: [1, 2, 3, 4],
          steps: [1, 2, 3, -4],
          'Named.mask': 4294967295,
          'named.lamp.on': 1,
          'Many[1].weight': 2.5,
        },
      },
    );
    await at.expectValues({
      lamps: 'Lamp[2](Lamp(vec3(0.0, 0.0, 0.0), false), Lamp(vec3(1.0, 0.5, 0.0), true))',
      skew: 'mat2x3(1.0, 2.0, 3.0, 4.0, 5.0, 6.0)',
      'unused[19]': '0.1',
      turn: 'mat2(1.0, 2.0, 3.0, 4.0)',
      'steps[1]': 'ivec2(3, -4)',
      named: 'Named(4294967295u, Lamp(vec3(0.0, 0.0, 0.0), true))',
      'many[1].weight * gain': '7.5',
      'many[0].weight': '0.0',
    });
    expect(at.warnings).toEqual([
      expect.stringMatching(/zero: lamps\[0\].tint, lamps\[0\].on, named.lamp.tint, many\[0\].weight\./),
    ]);
  });

  test('scopes hold the variables of the frame and of the shader', async () => {
    const at = await stopHere(
      `${ES3}
      uniform float u_time; in vec2 v_texcoord; const float K = 2.0; int calls = 3;
      void main() {
        float x = 1.0;
        { int x = 2;
          color = vec4(x); // here
          float later;
        }
      }`,
      { time: 1.5, pixel: [1, 3] },
    );
    const shown = {};
    for (const scope of scopesOf(at.session.stop.moment, 0)) {
      shown[scope.name] = await Promise.all(
        (await scope.values()).map(async (value) => `${value.name} = ${await value.text()}`),
      );
    }
    expect(shown).toEqual({
      Locals: ['x = 2'],
      Globals: ['K = 2.0', 'calls = 3'],
      Inputs: ['v_texcoord = vec2(0.1875, 0.4375)'],
      Outputs: ['color = uninitialized'],
      Uniforms: ['u_time = 1.5'],
      'Built-ins': [
        'gl_DepthRange = gl_DepthRangeParameters(0.0, 1.0, 1.0)',
        'gl_FragCoord = vec4(1.5, 3.5, 0.5, 1.0)',
        'gl_FrontFacing = true',
      ],
    });
  });

  test("the user's names may be those of built-ins, or like ours", async () => {
    const at = await stopHere(
      `${ES3}
      uniform float st0_question, mix;
      float smoothly(float patches) { return patches; }
      void main() {
        float floatBitsToUint = 1.0, st1_clock = 2.0, a_ = 3.0, constructor = 4.0;
        struct S { float v; } s = S(5.0);
        { struct S { int v; }; S inner = S(6); s.v += float(inner.v); }
        color = vec4(smoothly(floatBitsToUint + st1_clock + a_ + constructor + s.v + mix)); // here
      }`,
      { uniforms: { st0_question: 8, mix: 9 } },
    );
    await at.expectValues({ 'smoothly(st0_question + mix)': '17.0', s: 'S(11.0)' });
    await at.session.continue();
    await at.expectValues({ 'color.x': '30.0' });
  });

  test('a shader with no default float precision and several outputs works', async () => {
    const at = await stopHere(`#version 300 es
      layout(location = 1) out highp ivec2 ids;
      layout(location = 2) out mediump vec4 layers[2];
      void main() {
        ids = ivec2(gl_FragCoord.xy) - 9;
        layers[1] = vec4(0.5); gl_FragDepth = 0.25;
        layers[0].r = 1.0; // here
      }`);
    await at.expectValues({
      ids: 'ivec2(-5, -5)',
      layers: 'vec4[2](uninitialized, vec4(0.5, 0.5, 0.5, 0.5))',
      gl_FragDepth: '0.25',
    });
    expect(await at.verify()).toEqual([]);
  });

  test('stepping and reading locals compiles nothing', async () => {
    const run = await open(`${ES3}
      float twice(float x) { return x * 2.0; }
      void main() { vec2 v = gl_FragCoord.xy; for (int i = 0; i < 3; i++) v.x = twice(v.x); color = v.xyxy; }`);
    await run.session.start();
    const before = counts();
    for (let step = 0; step < 8; step++) {
      const { moment } = await run.session.stepInto();
      await Promise.all((await scopesOf(moment, 0)[0].values()).map((value) => value.text()));
    }
    expect(counts().replay).toBeGreaterThan(before.replay);
    expect(counts().compile).toBe(before.compile);
  });
});
