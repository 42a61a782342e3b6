import { expect, test } from 'vitest';
import { pageWith } from '../support/application.js';
import { UI_TEST } from '../support/editor.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { useEditor } from '../support/use-editor.js';

describeWith(['vscode', 'installedBrowser', 'linux'], 'queries in a real VS Code', () => {
  const open = useEditor();

  test('complete a query, mend it, see its rows as an image, a table and points, and debug them', UI_TEST, async () => {
    // Draw 0 covers all 8×8 pixels, and draw 1 the left half.
    const path = pageWith(
      `const gl = context();
program(gl, VERTEX, await text('a.frag'));
attribute(gl, 0, 3, [...cover(), 0, -3, 0, 0, 3, 0, -6, 0, 0]);
eachFrame(() => { gl.drawArrays(gl.TRIANGLES, 0, 3); gl.drawArrays(gl.TRIANGLES, 3, 3); });`,
      {
        'a.frag': `${ES3}\nvoid main() {\n  float ramp = gl_FragCoord.x * 2.0;\n  color = vec4(ramp / 16.0);\n}`,
        '.vscode/launch.json': JSON.stringify({
          configurations: [
            { type: 'shadertap', request: 'launch', name: 'Page', program: 'index.html', headless: true },
          ],
        }),
      },
    );
    const editor = await open(path(), { settings: { 'debug.internalConsoleOptions': 'neverOpen' } });
    const { page, panel, view } = editor;
    const where = () => panel.locator('header').innerText();
    const field = view.getByLabel('GQL');
    const run = async (text) => {
      await field.fill(text);
      await page.keyboard.press('Control+Enter');
    };
    await editor.openFile('a.frag');
    await editor.setBreakpoint(6);
    await page.keyboard.press('F5');
    await panel.locator('.where').waitFor();
    await editor.settle();
    await editor.openTab('Query');
    await view.getByRole('option', { name: 'Overdraw' }).waitFor({ state: 'attached' });

    await run('SELECT xy, rmap:5 FROM SFrags');
    await expect.poll(() => view.getByRole('alert').innerText()).toContain('Did you mean "ramp"?');
    await expect
      .poll(() => field.evaluate((area) => area.value.slice(area.selectionStart, area.selectionEnd)))
      .toBe('rmap:5');
    await page.keyboard.type('ram');
    await view.getByRole('option', { name: 'ramp:5' }).waitFor();
    await page.keyboard.press('Tab');
    expect(await field.inputValue()).toBe('SELECT xy, ramp:5 FROM SFrags');
    await page.keyboard.press('Control+Enter');
    await view.getByText('64 rows.').waitFor();
    await page.mouse.move(...(await editor.positionOfPixel([6, 2], [8, 8])), { steps: 2 });
    await expect.poll(() => view.locator('.hover-card tr').allInnerTexts()).toEqual(['ramp:5\t13.0']);
    await page.mouse.click(...(await editor.positionOfPixel([6, 2], [8, 8])));
    await expect.poll(where).toContain('pixel (6, 2)');

    await view.getByLabel('Over').selectOption('whole frames');
    await run('SELECT draw, corner FROM Verts');
    await view.getByText('6 rows.').waitFor();
    const row = view.locator('tr[aria-rowindex="6"]');
    expect(await row.innerText()).toBe('5\t1\t-6.0\t0.0\t0.0');
    await row.click();
    await expect.poll(where).toMatch(/draw 1[^]*vertex 2/);
    await view.getByLabel('Show as').selectOption('3D');
    await view.locator('.space canvas').waitFor();

    await run('SELECT count(*) FROM range(1000000000000) WHERE range % 7 = 9');
    await view.getByText('Running the query').waitFor();
    await view.getByLabel('Cancel').click();
    await view.getByLabel('Example').selectOption('Overdraw');
    await view.getByText('64 rows.').waitFor();
    await page.mouse.move(...(await editor.positionOfPixel([1, 4], [8, 8])), { steps: 2 });
    await expect.poll(() => view.locator('.hover-card tr').allInnerTexts()).toEqual(['fragments\t2']);

    await run('CREATE VIEW clock AS SELECT max(frame) * 1000 + count(*) AS mark FROM Frags');
    await view.getByText('1 row.').waitFor();
    await editor.command('Remove All Breakpoints');
    await editor.command('Debug: Continue');
    const shown = async () =>
      /As of frame (\d+)[^]*\t(\d+)\s*$/
        .exec(await view.innerText())
        .slice(1)
        .map(Number);
    const [first] = await shown();
    await expect.poll(async () => (await shown())[0]).toBeGreaterThan(first + 3);
    const [frame, mark] = await shown();
    expect(mark).toBe(frame * 1000 + 64 + 32);
  });
});
