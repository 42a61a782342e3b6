import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { chromium } from 'playwright-core';
import { findInstalledBrowser } from '../debugger/hosts/find-browser.js';
import { Adapter } from '../test/support/adapter.js';
import { BROWSER_FLAGS } from '../test/support/browser.js';
import { median, medianOf, ms, report, saved, timed } from './measure.js';
import { DRAWS, HELPERS, SCENE } from './scene.js';

const [ROUNDS, FRAMES_A_ROUND] = [96, 3];
const STEPS = 41;

function ordersOf(items) {
  return items.length < 2
    ? [items]
    : items.flatMap((item, at) => ordersOf(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
}

/** The pages take turns in one browser, in every order, so that a slow spell or a neighbour's garbage falls on all alike. */
async function idleCost() {
  const adapter = new Adapter();
  await adapter.ask('initialize', { adapterID: 'shadertap', pathFormat: 'path' });
  await adapter.send('attach', {});
  await adapter.ask('configurationDone');
  const heads = {
    plain: '',
    agent: /<script.*<\/script>/.exec(adapter.output.join(''))[0],
    spector: '<script src="/spector.js"></script><script>new SPECTOR.Spector().spyCanvases()</script>',
    control: '',
  };
  const server = createServer(({ url }, response) => {
    if (url === '/spector.js') return response.end(readFileSync('node_modules/spectorjs/dist/spector.bundle.js'));
    // Isolation gives the page a finer clock.
    response.writeHead(200, {
      'content-type': 'text/html; charset=utf-8',
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    });
    response.end(`${heads[url.slice(1)] ?? ''}<script>${SCENE}</script>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch({ executablePath: findInstalledBrowser(), args: BROWSER_FLAGS });
  const pages = [];
  for (const name of Object.keys(heads)) {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/${name}`);
    await page.evaluate('measure(30)');
    pages.push({ page, rounds: [] });
  }
  if ((await adapter.ask('loadedSources')).sources.length !== 3) throw new Error('the agent has not seen the programs');
  if (!(await pages[2].page.evaluate('Object.hasOwn(gl, "drawElements")'))) throw new Error('Spector.js is not spying');
  const orders = ordersOf(pages);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { page, rounds } of orders[round % orders.length]) {
      // The first frame after a rest is cold, and is one in which the agent notes call sites.
      const [first, ...times] = await page.evaluate(`measure(${FRAMES_A_ROUND + 1})`);
      rounds.push([...[0, 1].map((part) => median(times.map((time) => time[part]))), first[1]]);
    }
  }
  await Promise.all([browser.close(), adapter.close()]);
  server.close().closeAllConnections();

  const [plain, agent, spector, control] = pages.map(({ rounds }) => rounds);
  const typical = (rounds, part) => median(rounds.map((round) => round[part]));
  const ratio = (rounds) => median(rounds.map(([whole], round) => whole / plain[round][0]));
  const added = (rounds) => typical(rounds, 1) - typical(plain, 1);
  console.log(`A frame of ${DRAWS} draws: ${ms(typical(plain, 0))}, of which ${ms(typical(plain, 1))} is script`);
  console.log(
    `Script in the first frame after a rest: ${ms(typical(plain, 2))}, and ${ms(typical(agent, 2))} with the agent`,
  );
  report(
    'frame time with an idle agent ÷ without',
    ratio(agent),
    { atMost: 1.05 },
    `with Spector.js: ${ratio(spector).toFixed(2)}; a second plain page: ${ratio(control).toFixed(2)}`,
  );
  report(
    'script time that the agent adds ÷ that Spector.js adds',
    added(agent) / added(spector),
    { atMost: 1 },
    `${added(agent).toFixed(2)} ms and ${added(spector).toFixed(2)} ms`,
  );
}

/** A grid of `cells` × `cells` squares, in one indexed draw. */
async function stepTime(cells) {
  const page = saved(
    `<script>${HELPERS}
const gl = context('webgl2', {}, 512);
program(gl, VERTEX, \`#version 300 es
precision highp float;
out vec4 color;
void main() {
  float sum = 0.0; // stop
  for (int i = 0; i < 100; i++) {
    float wave = sin(gl_FragCoord.x * float(i));
    sum += wave;
  }
  color = vec4(sum);
}\`);
const side = ${cells} + 1;
attribute(gl, 0, 3, Array.from({ length: side * side }, (_, at) => [((at % side) / ${cells}) * 2 - 1, (Math.floor(at / side) / ${cells}) * 2 - 1, 0]).flat());
const corners = Array.from({ length: ${cells} ** 2 }, (_, cell) => cell + Math.floor(cell / ${cells})).flatMap((at) => [at, at + 1, at + side, at + side, at + 1, at + side + 1]);
buffer(gl, gl.ELEMENT_ARRAY_BUFFER, new Uint32Array(corners));
gl.drawElements(gl.TRIANGLES, corners.length, gl.UNSIGNED_INT, 0);
</script>`,
    'html',
  );
  const adapter = new Adapter();
  const firstStop = await timed(() => adapter.runTo({ program: page.program, headless: true }, [{ line: page.line }]));
  const step = await medianOf(STEPS, () => timed(async () => adapter.locals((await adapter.move('next')).id)));
  await adapter.close();
  return { step, firstStop };
}

export async function application() {
  await idleCost();
  const [quad, large] = [await stepTime(1), await stepTime(500)];
  const detail = `${ms(large.step)} and ${ms(quad.step)}; first stops after ${ms(large.firstStop)} and ${ms(quad.firstStop)}`;
  report('a step in 500,000 triangles ÷ in a quad', large.step / quad.step, { atMost: 3 }, detail);
}
