import { expect, test } from 'vitest';
import { read } from '../../glsl-instrument/build.js';
import { buildProbe } from '../../glsl-instrument/probe.js';
import { markSites } from '../../glsl-instrument/rewriters/mark-sites.js';
import { buildStepper } from '../../glsl-instrument/stepper.js';
import { shaderOf } from '../support/front-end.js';

// These files show a reader what the rewriters make, and show a reviewer what a change does to it.
// That the output is right is tested on the driver, in test/debugger.
const marked = markSites(
  shaderOf(`#version 300 es
    precision highp float;
    out vec4 color;
    void bump(inout float x) { if (x++ > 1.0) discard; }
    void main() {
      float a[2];
      for (int i = 0; i < 2; ) bump(a[i++]);
      color.rg = vec2(a[0], a[1]);
    }`),
);

test('the stepper', async () => {
  await expect(buildStepper(marked).text).toMatchFileSnapshot('snapshots/stepper.glsl');
});

test("a probe after a test, of the caller's array", async () => {
  const [call] = marked.calls;
  const site = marked.sites.find(({ function: { name } }) => name === 'bump');
  const array = call.site.origin.locals.outer.symbol;
  const probe = buildProbe(marked, { calls: [call], site, moment: 'tested', frame: 0 }, [read(array)]);
  await expect(probe.text).toMatchFileSnapshot('snapshots/probe.glsl');
});
