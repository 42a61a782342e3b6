import { existsSync, readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { UI_TEST } from '../support/editor.js';
import { ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { useEditor } from '../support/use-editor.js';

const SIZE = [8, 4];
const launch = (fields) =>
  JSON.stringify({
    configurations: [
      { type: 'shadertap', request: 'launch', name: 'Shader', program: '${file}', size: SIZE, ...fields },
    ],
  });

describeWith(['vscode', 'installedBrowser', 'linux'], 'the panel in a real VS Code', () => {
  let editor;
  const open = useEditor();
  const where = () => editor.panel.locator('header .where strong').textContent();

  async function start(path, file, line) {
    editor = await open(path(), { settings: { 'debug.internalConsoleOptions': 'neverOpen' } });
    await editor.openFile(file);
    await editor.setBreakpoint(line);
    await editor.page.keyboard.press('F5');
    await editor.panel.locator('header').waitFor();
    await editor.settle();
  }

  async function save(button, path) {
    await editor.view.getByLabel(button).click();
    await editor.page.locator('.quick-input-widget .quick-input-list .monaco-list-row').first().waitFor();
    await editor.page.locator('.quick-input-widget input').fill(path);
    await editor.page.locator('.quick-input-widget .monaco-button', { hasText: 'OK' }).click();
    await expect.poll(() => existsSync(path) && readFileSync(path).length > 0).toBe(true);
    return readFileSync(path);
  }

  test('click a pixel, hover others, save an image, open the histogram, edit and save', UI_TEST, async () => {
    // Column x runs x iterations, unless it is cut off at 5. The top row discards.
    const path = folderWith({
      '.vscode/launch.json': launch({ pixel: [2, 1] }),
      'count.frag': `${ES3}
void main() {
  if (gl_FragCoord.y > 3.0) discard;
  float sum = gl_FragCoord.y;
  for (int i = 0; i < int(gl_FragCoord.x); i++) {
    sum += /* <b>bold</b> */ 10.0;
    if (i == 4) break;
  }
  color = vec4(sum / 60.0, 0.0, 0.0, 1.0);
}`,
    });
    await start(path, 'count.frag', 8);
    const { page, panel, view } = editor;
    expect(await panel.locator('header code').textContent()).toBe('sum += /* <b>bold</b> */ 10.0');
    await page.keyboard.press('F5');
    await expect.poll(() => editor.stop()).toBe('main (iteration 2) 8');
    await editor.addWatch('sum * 2.0');
    await expect.poll(() => editor.rows('watch')).toEqual(['sum * 2.0 = 23.0']);

    await page.mouse.click(...(await editor.positionOfPixel([6, 2], SIZE)));
    await expect.poll(where).toBe('pixel (6, 2)');
    await expect.poll(() => editor.rows('variables')).toEqual(['sum = 12.5', 'i = 1']);
    // The stop must leave the keyboard with the picture, or this key would go to the source.
    await editor.settle();
    await page.keyboard.press('ArrowLeft');
    await panel.locator('.hover-card caption', { hasText: '(5, 2)' }).waitFor();
    await expect
      .poll(() => editor.hoverPixel([4, 0], SIZE))
      .toEqual(expect.arrayContaining(['At line 8', 'sum * 2.0 = 21.0', 'sum = 10.5', 'i = 1']));
    expect((await editor.hoverPixel([1, 0], SIZE)).at(-1)).toMatch(/^At line 8: does not reach/);
    expect((await editor.hoverPixel([4, 3], SIZE)).at(-1)).toMatch(/^At line 8: .*discarded/);

    await editor.fill('Expression to show', 'sum');
    await editor.settle();
    expect(PNG.sync.read(await save('Save as PNG', path('sum.png')))).toMatchObject({ width: 8, height: 4 });
    const exact = await save('Save exact values (.npy)', path('sum.npy'));
    // The last row is the frame's bottom one, and its last pixel is a value and a status.
    expect(exact.readFloatLE(exact.length - 8)).toBe(10.5);

    await editor.openTab('Loops');
    const summary = () => view.locator('p.summary').first().textContent();
    await expect
      .poll(summary)
      .toMatch(/^24 entries, 3.13 iterations on average, 5 at most. Left by test 62.5%, break 37.5%/);
    const plot = await view.locator('.u-over').first().boundingBox();
    await page.mouse.click(plot.x + (plot.width * 3.6) / 6.2, plot.y + plot.height - 5);
    await expect.poll(where).toMatch(/^pixel \(3, /);
    await expect.poll(() => editor.stop()).toMatch(/^main \(iteration 3\)/);

    await editor.replaceLine(9, 'if (i == 2) break;');
    await expect.poll(summary).toMatch(/^24 entries, 2.25 iterations on average, 3 at most/);
    await expect.poll(() => editor.stop()).toMatch(/^main \(iteration 3\)/);
    expect(await where()).toMatch(/^pixel \(3, /);
    await expect.poll(() => page.locator('#status\\.editor\\.selection').textContent()).toMatch(/^Ln 9,/);

    await editor.replaceLine(9, 'if (j == 2) break;');
    await panel.locator('[role="alert"]', { hasText: /count.frag:9.*'j'[^]*last good run/ }).waitFor();
    await page.locator('.squiggly-error').waitFor();
    expect(await summary()).toMatch(/^24 entries, 2.25 iterations/);
  });

  test(
    'sort the vertices, choose one, go to a fragment in another file, and back to its vertices',
    UI_TEST,
    async () => {
      const path = folderWith({
        '.vscode/launch.json': launch({ mesh: { count: 3, attributes: { corner: [-1, -1, 3, -1, -1, 3] } } }),
        'big.vert': `#version 300 es
in vec2 corner;
void main() {
  float reach = corner.x * 2.0 + corner.y;
  gl_Position = vec4(corner, 0.0, 1.0);
}`,
        'big.frag': `${ES3}\nvoid main() {\n  color = vec4(1.0);\n}`,
      });
      await start(path, 'big.vert', 5);
      const { page, view } = editor;
      const column = (index) => view.locator(`tr td:nth-child(${index})`).allTextContents();
      await view.getByRole('button', { name: 'reach' }).click();
      await expect.poll(() => column(2)).toEqual(['-3.0', '1.0', '5.0']);
      expect(await column(1)).toEqual(['0', '2', '1']);
      await view.locator('tr').last().click();
      await expect.poll(() => editor.rows('variables')).toEqual(['reach = 5.0']);

      await editor.openTab('Image');
      await editor.settle();
      await page.mouse.click(...(await editor.positionOfPixel([1, 1], SIZE)));
      await page.locator('.tab.active', { hasText: 'big.frag' }).waitFor();
      // The file must not have taken the panel's place.
      await editor.openTab('Vertices');
      await view.getByRole('button', { name: 'vertex 2' }).click();
      await expect.poll(where).toBe('vertex 2');
      await expect.poll(() => editor.rows('variables')).toEqual(['reach = 1.0']);
    },
  );
});
