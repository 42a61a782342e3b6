import { expect, test } from 'vitest';
import { UI_TEST } from '../support/editor.js';
import { ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { commandLine, descendantsOf } from '../support/processes.js';
import { useEditor } from '../support/use-editor.js';

const FILES = {
  'sum.frag': `${ES3}
void main() {
  vec2 cells[2] = vec2[](gl_FragCoord.xy, vec2(3.0, 4.0));
  float sum = 0.0;
  for (int i = 0; i < 2; i++) {
    sum += cells[i].x;
    sum *= 2.0;
  }
  color = vec4(sum);
}`,
  'broken.frag': `${ES3}\nvoid main() {\n  color = nowhere;\n}`,
};

describeWith(['vscode', 'installedBrowser', 'linux'], 'in a real VS Code', () => {
  let editor;
  const open = useEditor();
  const running = (pattern) =>
    descendantsOf(editor.pid)
      .map(commandLine)
      .filter((line) => pattern.test(line));

  async function stopInTheLoop(options) {
    editor = await open(folderWith(FILES)(), options);
    await editor.openFile('sum.frag');
    await editor.setBreakpoint(8);
    await editor.page.keyboard.press('F5');
    await expect.poll(() => editor.stop()).toBe('main (iteration 1) 8');
    await expect
      .poll(() => editor.rows('variables'))
      .toEqual(['cells = vec2[2](vec2(256.5, 256.5), vec2(3.0, 4.0))', 'sum = 0.0', 'i = 0']);
  }

  test(
    'F9, F5 with no launch.json, a variable, a watch, a hover, a step, a step back, and run to cursor',
    UI_TEST,
    async () => {
      await stopInTheLoop();
      const { page } = editor;
      await editor.addWatch('sum + length(cells[1])');
      await expect.poll(() => editor.rows('watch')).toEqual(['sum + length(cells[1]) = 5.0']);

      await page.keyboard.press('F10');
      await expect.poll(() => editor.stop()).toBe('main (iteration 1) 9');
      await expect.poll(() => editor.rows('watch')).toEqual(['sum + length(cells[1]) = 261.5']);

      await page.locator('[aria-label^="Step Back"]').click();
      await expect.poll(() => editor.stop()).toBe('main (iteration 1) 8');
      await expect.poll(() => editor.rows('variables')).toContain('sum = 0.0');

      // VS Code drops a hover that begins while it is still drawing the stop, until the pointer has been on other text.
      await editor.settle();
      await expect
        .poll(async () => {
          const line = await page.locator('.view-line', { hasText: '+=' }).locator('> span').boundingBox();
          const field = await page
            .locator('.view-line', { hasText: '+=' })
            .getByText(/^\.?x;?$/)
            .boundingBox();
          await page.mouse.move(line.x + 50, line.y + 28);
          await page.mouse.move(line.x + 300, line.y + 160);
          await page.mouse.move(field.x + (field.width > 12 ? 12 : 4), line.y + 8, { steps: 3 });
          const hover = page.locator('.monaco-hover:visible', { hasText: '=' });
          return hover.textContent({ timeout: 5_000 }).catch(() => '');
        })
        .toMatch(/cells\[i\]\.x\s=\s256\.5/);
      await page.locator('.monaco-hover:visible img').waitFor();

      await page.locator('.view-line', { hasText: /vec2\scells.*gl_FragCoord\s=\svec4\(256\.5/ }).waitFor();

      await page.keyboard.press('Escape');
      await editor.goToLine(8);
      await page.keyboard.press('F9');
      await editor.goToLine(11);
      await editor.command('Debug: Run to Cursor');
      await expect.poll(() => editor.stop()).toBe('main 11');
      await expect.poll(() => editor.rows('variables')).toContain('sum = 1032.0');

      const reason = () => page.locator('.call-stack-state-message').textContent();
      await page.keyboard.press('F5');
      await expect.poll(reason).toBe('The shader has ended');
      await page.keyboard.press('Control+Shift+F5');
      await expect.poll(reason).toBe('Paused on entry');

      expect(running(/--remote-debugging-pipe/)).not.toEqual([]);
      await page.keyboard.press('Shift+F5');
      await expect.poll(() => running(/--remote-debugging-pipe|cli\.js dap/)).toEqual([]);

      await editor.openFile('broken.frag');
      await editor.pressUntil('F5', page.locator('.monaco-dialog-box'));
      expect(await page.locator('.monaco-dialog-box').textContent()).toContain("broken.frag:5: error: 'nowhere'");
      await page.locator('.squiggly-error').waitFor();
    },
  );

  test(
    'with no browser to be found, the shader runs in a webview, and closing that ends the run',
    UI_TEST,
    async () => {
      await stopInTheLoop({ hasBrowser: false });
      const { page } = editor;
      expect(running(/--remote-debugging-pipe/)).toEqual([]);
      await page.locator('.tab', { hasText: 'Shader host' }).click({ button: 'middle' });
      await page.locator('.notification-list-item-message', { hasText: 'ended unexpectedly' }).first().waitFor();
    },
  );

  test('in an untrusted workspace the extension is off', UI_TEST, async () => {
    editor = await open(folderWith(FILES)(), { isTrusted: false });
    const { page } = editor;
    await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
    await editor.openFile('sum.frag');
    await editor.pressUntil('F5', page.locator('.monaco-dialog-box', { hasText: 'Do you trust' }));
    await page.locator('.monaco-dialog-box').getByRole('button', { name: 'Cancel' }).click();
    expect(await page.locator('#status\\.editor\\.mode').textContent()).toBe('Plain Text');
    expect(running(/cli\.js dap/)).toEqual([]);
  });
});
