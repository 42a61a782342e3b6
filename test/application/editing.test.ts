import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ANIMATION, pausing, SHADERS } from '../support/animation.js';
import { pageWith, useAdapters } from '../support/application.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();
const paused = pausing(adapter);

describeWith('anyBrowser', 'editing a shader', () => {
  const edit = (path, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

  test('changes the running application, which keeps its uniform locations, and a mistake changes nothing', async () => {
    const { debug, path } = await paused();
    await debug.ask('continue');
    edit(path('red.frag'), 'level, 0.0, 0.0', 'level, level * 2.0, 0.0');
    await debug.hears(/now 102,204,0,255/);
    edit(path('red.frag'), 'level * 2.0', 'nowhere');
    await debug.hears(/red.frag:6: error: 'nowhere'.*\nThe application goes on with the shader as it was/);
    edit(path('red.frag'), 'level, nowhere', '0.0, 0.2');
    await debug.hears(/now 0,51,0,255/);
    edit(path('red.frag'), '0.0, 0.2', 'level, 1.0');
    await debug.hears(/now 102,255,0,255/);
    expect(debug.said.match(/now .*/g)).toHaveLength(4);
    expect(debug.said).not.toMatch(/INVALID/);
  });

  test('gives a program that is built again from the old text the last save that was not refused', async () => {
    const { debug, path } = await paused(`const gl = context();
      const source = await text('red.frag');
      attribute(gl, 0, 3, cover());
      eachFrame(() => {
        const made = program(gl, VERTEX, source);
        gl.uniform1f(gl.getUniformLocation(made, 'level'), 0.4);
        gl.drawArrays(gl.TRIANGLES, 0, 3);
        console.log('now', pixel(gl));
      });`);
    for (const change of [
      ['level, 0.0', 'level, level * 2.0'],
      ['level * 2.0', 'nowhere'],
      ['void main', '#include <common>\nvoid main'],
    ]) {
      const reloaded = once(debug, 'shadertap/reloaded');
      edit(path('red.frag'), ...change);
      await reloaded;
      await debug.move('shadertap/runTo', { goal: 'draw' });
      await debug.move('stepIn');
      await debug.move('continue');
      expect(await debug.values('color')).toEqual(['vec4(0.4, 0.8, 0.0, 1.0)']);
      await debug.move('shadertap/runTo', { goal: 'frameEnd' });
    }
  });

  test('at a stop comes to the same place in the new text, which the held draw then uses', async () => {
    const path = pageWith(ANIMATION, SHADERS);
    const debug = adapter();
    await debug.start({ program: path('index.html'), draw: 1 }, { [path('red.frag')]: '// red' });
    const stopped = once(debug, 'stopped');
    edit(path('red.frag'), '  color = vec4(level,', '  float less = level * 0.5;\n  color = vec4(less,');
    await stopped;
    await debug.breakAt(path('red.frag'));
    await debug.move('continue');
    expect(await debug.values('less', 'color.r')).toEqual(['0.2', '0.2']);
    await debug.ask('continue');
    await debug.hears(/now/);
    expect(debug.said).toContain('now 51,0,0,255');
  });

  test('works in a template string with holes, inside what the application wrapped around it', async () => {
    const script = `const SHARE = 0.2;
const body = /* glsl */ \`
  float share = \${SHARE.toFixed(1)};
  color = vec4(share, 0.0, 0.0, 1.0);
\`;
const gl = context();
program(gl, VERTEX, ['#version 300 es', 'precision highp float; out vec4 color; void main() {', body, '}'].join('\\n'));
attribute(gl, 0, 3, cover());
let shown;
eachFrame(() => { gl.drawArrays(gl.TRIANGLES, 0, 3); if (shown !== pixel(gl)) console.log('now', (shown = pixel(gl))); });`;
    const { debug, path } = await paused(script, {});
    await debug.ask('continue');
    edit(path('main.js'), 'float share = ${SHARE.toFixed(1)};', 'float share = 3.0 * ${SHARE.toFixed(1)};');
    await debug.hears(/now 153,0,0,255/);
    edit(path('main.js'), '3.0 *', '${SHARE * 10}.0 *');
    await debug.hears(/main.js:4:\d+: the application builds its shader from this part in a way of its own/);
  });
});
