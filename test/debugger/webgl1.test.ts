import { expect, test } from 'vitest';
import { useEngine } from '../support/engine.js';
import { png } from '../support/files.js';
import { describeWith } from '../support/needs.js';

for (const [need, host] of [
  ['anyBrowser', 'browser'],
  ['headlessGl', 'headless-gl'],
]) {
  describeWith(need, `GLSL ES 1.00 on the ${host} host`, () => {
    const { open, stopHere } = useEngine({ host });

    test('a loop is stepped through each of its tests, the failing one too', async () => {
      const run = await open(`precision highp float;
        void main() {
          for (float x = 1.0; x > 0.0; x -= 0.5) gl_FragColor = vec4(x);
          for (int i = 0; i < 2; i++) if (i == 1) break;
          for (int j = 5; j < 0; j++) {}
        }`);
      await run.session.start();
      const tests = [];
      while ((await run.session.stepOver()).reason === 'step') {
        if (run.session.stop.moment.step.site.kind === 'test') tests.push(`${run.at[0]}=${await run.value(run.at[0])}`);
      }
      expect(tests).toEqual(['x=1.0', 'x=0.5', 'x=0.0', 'i=0', 'i=1', 'j=5']);
      expect(await run.verify()).toEqual([]);
    });

    test('integers keep all 32 bits, and arrays take any index in a watch', async () => {
      const at = await stopHere(
        `precision highp float; precision highp int;
        uniform int big; uniform vec2 weights[3]; uniform bool on;
        struct Bag { float items[20]; };
        void fill(out Bag bag) { for (int i = 0; i < 20; i++) bag.items[i] = float(i); }
        float first(Bag bag) { return bag.items[1]; }
        void main() {
          ivec2 n = ivec2(big + 2, -big);
          Bag bag; fill(bag);
          for (int i = 0; i < 3; i++) {
            gl_FragColor = weights[i].xyxy; // here
          }
        }`,
        { uniforms: { big: 2147483645, weights: [1, 2, 3, 4, 5, 6], on: true } },
        { hitCondition: '2' },
      );
      await at.expectValues({
        n: 'ivec2(2147483647, -2147483645)',
        on: 'true',
        'weights[i] * 2.0': 'vec2(6.0, 8.0)',
        'bag.items[n.x - big + 17] + first(bag)': '20.0',
        'dFdx(gl_FragCoord.x * first(bag) * weights[i].x)': '3.0',
        gl_FragColor: 'vec4(1.0, 2.0, 1.0, 2.0)',
      });
    });

    test('a vertex is read back exactly, with no transform feedback', async () => {
      const at = await stopHere(
        {
          'a.vert': `attribute vec3 a_position; uniform vec4 u; varying vec4 v;
          void main() {
            v = vec4(u.x * u.y, 1.0 / u.y, u.z, u.w); vec2 odd = vec2(u.x / u.y, u.y / u.y);
            gl_Position = vec4(a_position, 1.0); // here
          }`,
        },
        { invocation: 2, uniforms: { u: [-1, 0, 0.1, -3.0e38] } },
      );
      await at.expectValues({
        a_position: 'vec3(-1.0, 1.0, 0.0)',
        v: 'vec4(-0.0, Inf, 0.1, -3.0e+38)',
        odd: 'vec2(-Inf, NaN)',
        gl_Position: 'uninitialized',
      });
      expect(await at.verify()).toEqual([]);
    });

    test('a glslViewer file runs as it is', async () => {
      const at = await stopHere(
        {
          'a.frag': `#ifdef GL_ES
          precision mediump float;
          #endif
          uniform vec2 u_resolution, u_tex0Resolution; uniform float u_time; uniform sampler2D u_tex0;
          varying vec2 v_texcoord;
          void main() {
            vec2 st = gl_FragCoord.xy / u_resolution;
            gl_FragColor = texture2D(u_tex0, st) + fwidth(st.x); // here
          }`,
          'red.png': png(3, 1, () => [255, 0, 0, 255]),
        },
        { pixel: [1, 3], time: 2, textures: { u_tex0: 'red.png' } },
      );
      await at.expectValues({
        st: 'vec2(0.1875, 0.4375)',
        v_texcoord: 'vec2(0.1875, 0.4375)',
        u_time: '2.0',
        u_tex0Resolution: 'vec2(3.0, 1.0)',
      });
      await at.session.continue();
      await at.expectValues({ gl_FragColor: 'vec4(1.125, 0.125, 0.125, 1.125)' });
      expect(at.warnings).toEqual([]);
    });

    test('gl_FragData, void branches and global initializers work', async () => {
      const at = await stopHere(
        `#extension GL_EXT_draw_buffers : require
        precision highp float;
        uniform float gain; float doubled = gain * 2.0;
        void up(inout float x) { x += 1.0; }
        void none() {}
        void main() {
          gain > 0.0 ? up(doubled) : none();
          gl_FragData[1] = vec4(doubled);
          gl_FragData[0] = vec4(1.0); // here
        }`,
        { uniforms: { gain: 2 } },
      );
      await at.expectValues({ 'gl_FragData[1].x': '5.0', 'gl_FragData[0]': 'uninitialized' });
      expect(await at.verify()).toEqual([]);
    });

    test("a compile error is the driver's, at the user's line", async () => {
      const files = {
        'a.frag': '#include "b.glsl"\nvoid main() {}',
        'b.glsl': '\n\n#line 70\nvoid f() { while (true) {} }',
      };
      await expect(open(files)).rejects.toThrow(/b\.glsl:4: error: 'while'/);
    });
  });
}
