/** What only the panel itself can show, in a real VS Code. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { openEditor } from '../test/support/editor.js';
import { median, ms, report, saved, timed } from './measure.js';
import { fractal } from './shaders.js';

const SIZE = [1920, 1080];
const SPIRAL = `#version 300 es
void main() {
  float turn = float(gl_VertexID) * 0.001;
  float height = sin(turn * 7.0);
  gl_PointSize = 1.0; // stop
  gl_Position = vec4(cos(turn), height, 0.0, 1.0);
}`;

async function inPanel({ program, line }, fields, measure) {
  const folder = dirname(program);
  const configuration = { type: 'shadertap', request: 'launch', name: 'Bench', program, size: SIZE, ...fields };
  mkdirSync(join(folder, '.vscode'), { recursive: true });
  writeFileSync(join(folder, '.vscode/launch.json'), JSON.stringify({ configurations: [configuration] }));
  const editor = await openEditor(folder);
  try {
    await editor.openFile(basename(program));
    await editor.setBreakpoint(line);
    await editor.page.keyboard.press('F5');
    await editor.panel.locator('header').waitFor();
    await editor.settle();
    return await measure(editor);
  } finally {
    await editor.close();
  }
}

/** Only a request can cause a replay, and each is answered by a message. So no messages means no replays. */
async function messagesWhileHovering(editor) {
  const header = editor.panel.locator('header');
  await header.evaluate(() => {
    globalThis.messages = 0;
    globalThis.addEventListener('message', () => globalThis.messages++);
  });
  const messages = () => header.evaluate(() => globalThis.messages);
  const pointAt = async (pixel) => {
    await editor.page.mouse.move(...(await editor.positionOfPixel(pixel, SIZE)));
    await editor.panel.locator('.hover-card .section', { hasNotText: 'reading' }).waitFor();
  };
  const first = await timed(() => pointAt([900, 500]));
  let loaded;
  do {
    loaded = await messages();
    await editor.page.waitForTimeout(2_000);
  } while ((await messages()) > loaded);
  for (let index = 0; index < 100; index++) await pointAt([20 + ((index * 613) % 1880), 20 + ((index * 397) % 1040)]);
  const detail = `the first pixel took ${ms(first)}, and the frame came in ${loaded} messages`;
  report('Messages from the adapter while hovering 100 pixels', (await messages()) - loaded, { atMost: 0 }, detail);
}

/** From setting the scroll position to the frame that shows the new rows. */
async function scrollTime(editor, total) {
  const table = editor.view.locator('.vertex-table');
  const times = await table.evaluate(async (box) => {
    const taken = [];
    for (let jump = 1; jump <= 50; jump++) {
      const [start, before] = [performance.now(), box.querySelector('td').textContent];
      box.scrollTop = ((box.scrollHeight - box.clientHeight) * jump) / 50;
      do await new Promise(globalThis.requestAnimationFrame);
      while (box.querySelector('td').textContent === before);
      taken.push(performance.now() - start);
    }
    return taken;
  });
  const rows = Number(await table.locator('tr:last-child td').first().textContent()) + 1;
  report(`Rows reached by scrolling a table of ${total}`, rows, { atLeast: total });
  return median(times);
}

export async function panel() {
  await inPanel(saved(fractal()), {}, messagesWhileHovering);
  const scrolled = (count) =>
    inPanel(saved(SPIRAL, 'vert'), { mesh: { mode: 'points', count } }, (editor) => scrollTime(editor, count));
  const [few, many] = [await scrolled(1_000), await scrolled(1_000_000)];
  report('Scroll of 1,000,000 rows ÷ of 1,000', many / few, { atMost: 2 }, `${ms(many)} ÷ ${ms(few)}`);
}
