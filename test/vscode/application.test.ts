import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { UI_TEST } from '../support/editor.js';
import { folderWith, lineOf, ROOT } from '../support/files.js';
import { builtSample } from '../support/native.js';
import { describeWith } from '../support/needs.js';
import { useEditor } from '../support/use-editor.js';

const SAMPLE = Object.fromEntries(
  ['index.html', 'main.js', 'water.vert', 'water.frag'].map((name) => [
    name,
    readFileSync(join(ROOT, 'samples/three', name), 'utf8').replace('../../', './'),
  ]),
);

describeWith(['vscode', 'installedBrowser', 'linux'], 'an application in a real VS Code', () => {
  const open = useEditor();

  test(
    "F5 on the three.js sample stops in the user's shader; then the draws, a pixel's history, a fragment of it, and a capture",
    UI_TEST,
    async () => {
      const configurations = [
        { type: 'shadertap', request: 'launch', name: 'Page', program: 'index.html', pixel: [300, 100] },
      ];
      const path = folderWith({ ...SAMPLE, '.vscode/launch.json': JSON.stringify({ configurations }) });
      symlinkSync(join(ROOT, 'node_modules'), path('node_modules'));
      const settings = {
        'debug.internalConsoleOptions': 'neverOpen',
        'files.watcherExclude': { '**/node_modules/**': true },
      };
      const editor = await open(path(), { settings });
      const { page } = editor;
      const line = lineOf(SAMPLE['water.frag'], 'float fresnel');
      await editor.openFile('water.frag');
      await editor.setBreakpoint(line);
      await page.keyboard.press('F5');
      await expect.poll(() => editor.stop()).toBe(`main ${line}`);
      await expect(page.locator('.tab.active', { hasText: 'water.frag' }).count()).resolves.toBe(1);
      await editor.addWatch('cameraPosition');
      await expect.poll(() => editor.rows('watch')).toEqual(['cameraPosition = vec3(0.0, 2.6, 5.5)']);

      await page.locator('.pane-header', { hasText: 'Draws' }).waitFor();
      const draws = page.locator('.customview-tree .monaco-list-row');
      await expect
        .poll(async () => (await draws.allInnerTexts()).join().replace(/\s+/g, ' '))
        .toMatch(/canvas, 480×320.*1 buoy.*main\.js:\d+.*2 water\.frag/);

      await editor.openTab('Target');
      await editor.view.getByRole('button', { name: 'History of (300, 100)' }).click();
      const events = editor.view.locator('.history .event');
      await expect.poll(() => events.count()).toBe(2);
      expect(await events.last().innerText()).toMatch(/Draw 2\s+water.frag[^]*Primitive \d+: drawn/);
      await events.last().getByRole('button', { name: /drawn/ }).click();
      await expect.poll(() => editor.stop()).toBe(`main ${line}`);

      await draws.filter({ hasText: 'buoy' }).click();
      await expect.poll(() => editor.panel.locator('header strong').first().textContent()).toMatch(/draw 1: buoy$/);
      await page.locator('.tab.active', { hasText: /buoy-\w+\.frag/ }).waitFor();
      await page.locator('.editor-instance .view-line', { hasText: 'diffuseColor' }).first().waitFor();

      await editor.command('Shadertap: Capture Frame');
      const report = await editor.report();
      await report.getByLabel('Draw', { exact: true }).fill('2');
      await report.locator('.summary', { hasText: 'water' }).waitFor();
      await report.getByRole('button', { name: 'Debug this draw' }).click();
      await expect.poll(() => editor.stop()).toBe(`main ${line}`);
    },
  );
});

describeWith(['vscode', 'nativePrograms'], 'a native program in a real VS Code', () => {
  const open = useEditor();

  test('F5 on the C sample stops in its geometry shader, and the panel shows what is emitted', UI_TEST, async () => {
    const path = builtSample();
    const configurations = [
      { type: 'shadertap', request: 'launch', name: 'Stars', program: 'stars', draw: 1, invocation: 2 },
    ];
    mkdirSync(path('.vscode'));
    writeFileSync(path('.vscode/launch.json'), JSON.stringify({ configurations }));
    const editor = await open(path(), { settings: { 'debug.internalConsoleOptions': 'neverOpen' } });
    const line = lineOf(readFileSync(path('stars.geom'), 'utf8'), 'emit(along');
    await editor.openFile('stars.geom');
    await editor.setBreakpoint(line);
    await editor.page.keyboard.press('F5');
    await expect.poll(() => editor.stop()).toBe(`main (iteration 1) ${line}`);
    await editor.addWatch('rays');
    await expect.poll(() => editor.rows('watch')).toEqual(['rays = 5']);

    const selected = editor.view.locator('.emissions tbody[aria-selected="true"] th');
    await expect.poll(() => selected.innerText()).toMatch(/primitive 2\s+2 of 15 vertices emitted/);
    await editor.view.getByRole('button', { name: 'primitive 0', exact: true }).click();
    await expect.poll(() => editor.rows('watch')).toEqual(['rays = 3']);
  });
});
