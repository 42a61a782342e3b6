import { expect, test } from 'vitest';
import { UI_TEST } from '../support/editor.js';
import { ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { useEditor } from '../support/use-editor.js';

const SHADER = `${ES3}
/** Halves a value. */
float halved(float value) { return value * 0.5; }
void main() {
  vec3 tint = vec3(1.0, 0.5, 0.25);
  float sum = 1;
  for (int i = 0; i < 3; i++) sum += halved(tint.y);
  for (int j = 0; j < 5; j++) sum += 1.0;
  color = vec4(tint, sum);

}`;
const SCRIPT =
  'const  size = 2;\nexport const shader = /* glsl */ `\n  float f() { return ${size}.0; }\n  float g() { return 1; }\n`;\n';

describeWith(['vscode', 'installedBrowser', 'linux'], 'the language server in a real VS Code', () => {
  const open = useEditor();
  const problemsIn = async ({ page }) => (await page.locator('.markers-panel .marker-message').allInnerTexts()).sort();
  const word = ({ page }, text) => page.locator('.editor-instance .view-line span span', { hasText: text }).last();

  test('diagnostics, a quick fix, hover, completion, a lens, inline values and a template', UI_TEST, async () => {
    const editor = await open(folderWith({ 'a.frag': SHADER, 'a.js': SCRIPT })(), {
      settings: { 'debug.internalConsoleOptions': 'neverOpen' },
    });
    const { page } = editor;
    await editor.openFile('a.frag');
    await editor.command('View: Toggle Problems');
    await expect.poll(() => problemsIn(editor)).toEqual(['This is int, where float is needed.']);
    await page.locator('.markers-panel .marker-message').dblclick();
    await editor.pressUntil('Control+.', page.locator('.action-widget .monaco-list-row.focused', { hasText: '1.0' }));
    await page.keyboard.press('Enter');
    await expect.poll(() => problemsIn(editor)).toEqual([]);

    await word(editor, /^halved$/).hover();
    await expect
      .poll(() => page.locator('.monaco-hover:visible').innerText())
      .toMatch(/float halved\(float value\)\s+Halves a value\./);
    await page.locator('.colorpicker-color-decoration').waitFor();

    await editor.goToLine(12);
    await page.keyboard.type('tint.');
    const suggestions = () => page.locator('.suggest-widget.visible .monaco-list-row .label-name').allInnerTexts();
    await expect.poll(async () => (await suggestions()).slice(0, 6)).toEqual(['x', 'y', 'z', 'xy', 'yz', 'xyz']);
    await page.keyboard.press('Escape');
    await page.keyboard.type('x = 1.0;');
    await page.keyboard.press('Control+S');

    await expect
      .poll(() => page.locator('.codelens-decoration a').allInnerTexts())
      .toEqual(['Debug', 'Histogram', 'Histogram']);
    await editor.setBreakpoint(11);
    await page.locator('.codelens-decoration a').last().click();
    await expect.poll(() => editor.view.locator('.summary').innerText()).toMatch(/5 iterations on average/);
    await expect.poll(() => editor.stop()).toBe('main 11');
    const lines = () => page.locator('.editor-instance .view-line').allInnerTexts();
    await expect
      .poll(async () => (await lines()).join('\n').replaceAll('\u00a0', ' '))
      .toMatch(/sum\); color = uninitialized, tint = vec3\(1.0, 0.5, 0.25\)/);

    // A template is checked and coloured, and its script's own formatter stays.
    await page.keyboard.press('Shift+F5');
    await page.locator('iframe.webview').waitFor({ state: 'detached' });
    await editor.openFile('a.js');
    await expect.poll(() => problemsIn(editor)).toEqual(['g returns float, and this is int.']);
    const colorOf = (text) => word(editor, text).evaluate((element) => getComputedStyle(element).color);
    await expect
      .poll(async () => [await colorOf(/^return$/), await colorOf(/^float$/)])
      .toEqual([await colorOf(/^export$/), await colorOf(/^const$/)]);
    await editor.goToLine(1);
    await expect
      .poll(async () => {
        await page.keyboard.press('Control+Shift+I');
        return (await page.locator('.editor-instance .view-line', { hasText: 'size = 2' }).innerText()).replaceAll(
          '\u00a0',
          ' ',
        );
      })
      .toBe('const size = 2;');
  });
});
