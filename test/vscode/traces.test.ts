import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { UI_TEST } from '../support/editor.js';
import { folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { FIXTURE } from '../support/traces.js';
import { useEditor } from '../support/use-editor.js';

describeWith(['vscode', 'installedBrowser', 'linux'], 'a trace in a real VS Code', () => {
  const open = useEditor();

  test(
    'opens in the scrubber and the timeline, replays a frame on demand, and F5 debugs the chosen draw',
    UI_TEST,
    async () => {
      const path = folderWith({
        'page.sttrace': readFileSync(FIXTURE),
        'main.js': readFileSync(join(dirname(FIXTURE), 'main.js')),
      });
      const editor = await open(path(), { settings: { 'debug.internalConsoleOptions': 'neverOpen' } });
      const report = await editor.openTrace('page.sttrace');
      await report.getByLabel('Draw', { exact: true }).fill('1');
      await expect
        .poll(() => report.locator('figcaption .changed').allInnerTexts())
        .toEqual(
          ['canvas', 'canvas, depth', 'canvas, stencil', 'geometry', 'picture'].map((label) =>
            expect.stringContaining(label),
          ),
        );
      expect(await report.locator('figure.color img').evaluate((image) => image.naturalWidth)).toBe(16);

      await report.getByLabel('Frame', { exact: true }).fill('1');
      await editor.page.keyboard.press('Enter');
      await report.getByText('Draw 0 of 0 to 0').waitFor();
      await report.getByRole('tab', { name: 'Timeline' }).click();
      await expect.poll(() => report.locator('.arrow.order-2').count()).toBe(1);
      await report.locator('.timeline').getByRole('button', { name: 'frame 0, draw 0' }).click();
      await expect
        .poll(() => report.locator('.dependencies tbody').innerText())
        .toMatch(/^1\s+■ texture 1[^\n]*texImage2D/);
      await report.getByRole('button', { name: 'Show in the scrubber' }).click();
      await report.getByText('Draw 0 of 0 to 1').waitFor();

      await report.locator('.summary').click();
      await editor.page.keyboard.press('F5');
      await expect.poll(() => editor.stop()).toMatch(/^main \d+$/);
      await editor.addWatch('level');
      await expect.poll(() => editor.rows('watch')).toEqual(['level = 0.2']);
    },
  );
});
