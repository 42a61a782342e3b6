// Makes the pictures in docs/images from the samples, in a real VS Code: npm run screenshots [NAME…]
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { openEditor } from '../test/support/editor.js';

const SIZE = [640, 400];
const STARS = { count: 4, attributes: { star: [-0.5, -0.5, 0.3, 0.5, -0.5, 0.35, 0.5, 0.5, 0.4, -0.5, 0.5, 0.45] } };
const scratch = mkdtempSync(join(tmpdir(), 'st-shots-'));
const samples = join(scratch, 'samples');
cpSync('samples', samples, { recursive: true });
symlinkSync(resolve('node_modules'), join(scratch, 'node_modules'));
const configurations = [{ type: 'shadertap', request: 'launch', name: 'Debug shader', program: '${file}', size: SIZE }];
mkdirSync('docs/images', { recursive: true });

const lineOf = (path, snippet) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .findLastIndex((line) => line.includes(snippet)) + 1;

async function inEditor(file, snippet, fields, shoot, folder = samples) {
  mkdirSync(join(folder, '.vscode'), { recursive: true });
  writeFileSync(
    join(folder, '.vscode/launch.json'),
    JSON.stringify({ configurations: [{ ...configurations[0], ...fields }] }),
  );
  const settings = {
    'debug.internalConsoleOptions': 'neverOpen',
    'editor.fontSize': 13,
    'breadcrumbs.enabled': false,
    'editor.stickyScroll.enabled': false,
  };
  const editor = await openEditor(folder, { viewport: { width: 1560, height: 900 }, settings });
  const { page } = editor;
  const save = async (name, isPanelOnly = true) => {
    await editor.settle();
    await page.waitForTimeout(600);
    const clip = isPanelOnly ? await page.locator('iframe.webview.ready').boundingBox() : undefined;
    await page.screenshot({ path: `docs/images/${name}.png`, clip });
  };
  try {
    await editor.openFile(file);
    await editor.setBreakpoint(lineOf(join(folder, file), snippet));
    await page.keyboard.press('F5');
    await editor.panel.locator('header').waitFor();
    await editor.settle();
    await shoot(editor, page, save);
  } catch (error) {
    await page.screenshot({ path: join(tmpdir(), 'shadertap-screenshot-failure.png') });
    throw error;
  } finally {
    await editor.close();
  }
}

async function continueTimes(editor, times) {
  for (let time = 0; time < times; time++) {
    await editor.page.locator('[aria-label^="Continue"]').click();
    await editor.settle();
  }
}

async function language() {
  const path = join(samples, 'volume.frag');
  const text = readFileSync(path, 'utf8');
  writeFileSync(path, text.replace('light += ', 'ligth += '));
  const editor = await openEditor(samples, {
    viewport: { width: 1200, height: 800 },
    settings: { 'editor.stickyScroll.enabled': false },
  });
  try {
    await editor.openFile('volume.frag');
    await editor.goToLine(lineOf(path, 'ligth'));
    await editor.page.locator('.codelens-decoration a').first().waitFor();
    await editor.page.locator('.view-line span span', { hasText: /^\s*ligth/ }).hover();
    await editor.page.waitForTimeout(1500);
    await editor.page.locator('.editor-instance').screenshot({ path: 'docs/images/language.png' });
  } finally {
    writeFileSync(path, text);
    await editor.close();
  }
}

async function trace() {
  const folder = join(samples, 'three');
  const args = [
    'record',
    join(folder, 'index.html'),
    '--web-root',
    scratch,
    '--frames',
    '30',
    '-o',
    join(folder, 'sea.sttrace'),
  ];
  execFileSync(process.execPath, ['dist/cli.js', ...args]);
  const editor = await openEditor(folder, { viewport: { width: 1400, height: 900 } });
  const save = async (name, height) => {
    await editor.page.waitForTimeout(600);
    await editor.page.screenshot({ path: `docs/images/${name}.png`, clip: { x: 0, y: 0, width: 1400, height } });
  };
  try {
    const report = await editor.openTrace('sea.sttrace');
    await report.getByLabel('Frame', { exact: true }).fill('1');
    await editor.page.keyboard.press('Enter');
    await report.getByLabel('Draw', { exact: true }).fill('1');
    await save('scrubber', 900);
    await report.getByRole('tab', { name: 'Timeline' }).click();
    await report.getByLabel('Buffers').check();
    await save('timeline', 800);
  } finally {
    await editor.close();
  }
}

const SCENES = {
  trace,
  language,

  marcher: () =>
    inEditor('ray-marcher.glsl', 'travelled += gap;', { pixel: [385, 205] }, async (editor, page, save) => {
      await editor.addWatch('gap / travelled');
      await continueTimes(editor, 2);
      await editor.hoverPixel([190, 100], SIZE);
      await save('debugging', false);

      await page.mouse.move(900, 10);
      await editor.fill('Expression to show', 'gap');
      await editor.panel.getByLabel('Colours').selectOption({ label: 'turbo' });
      await editor.fill('Highest value', '1');
      await save('image');
      await editor.view.locator('.viewer canvas').focus();
      for (let times = 0; times < 7; times++) await page.keyboard.press('+');
      await save('zoom');
      await page.keyboard.press('0');

      await editor.openTab('Cost');
      await save('cost', false);
      await editor.openTab('Branch');
      await continueTimes(editor, 2);
      await page.locator('[aria-label^="Step Back"]').click();
      await editor.settle();
      await save('branch');

      const word = await page
        .locator('.view-line', { hasText: /float\sgap\s=\sscene/ })
        .locator('> span')
        .boundingBox();
      await page.mouse.move(word.x + 88, word.y + 8, { steps: 3 });
      await page.locator('.monaco-hover img').waitFor();
      await page.waitForTimeout(500);
      await page.screenshot({
        path: 'docs/images/hover.png',
        clip: { x: word.x - 70, y: Math.max(word.y - 220, 0), width: 560, height: 340 },
      });
    }),

  volume: () =>
    inEditor('volume.frag', 'light += ', {}, async (editor, page, save) => {
      await save('picture');
      await editor.openTab('Loops');
      await editor.settle();
      await editor.view.getByRole('button', { name: 'Keep to compare' }).click();
      const path = join(samples, 'volume.frag');
      writeFileSync(path, readFileSync(path, 'utf8').replace('OPAQUE 0.98', 'OPAQUE 0.85'));
      await page.waitForTimeout(2000);
      await editor.settle();
      await editor.fill('Expression to plot', 'light');
      await save('loops');
    }),

  nan: () =>
    inEditor('nan.frag', 'vec3 shade =', {}, async (editor, page, save) => {
      await editor.openTab('NaN');
      await editor.settle();
      await editor.view.locator('button.origin').first().click();
      await save('nan', false);
    }),

  mesh: () =>
    inEditor('lit-mesh.vert', 'gl_Position =', { mesh: 'sphere', invocation: 640 }, async (editor, page, save) => {
      await save('vertex-table');
      await editor.panel.getByLabel('View', { exact: true }).selectOption({ label: 'Scatter plot' });
      await save('vertex-scatter');
      await editor.panel.getByLabel('View', { exact: true }).selectOption({ label: '3D' });
      await save('vertex-space');
      await editor.openTab('Image');
      await editor.settle();
      await page.mouse.click(...(await editor.positionOfPixel([340, 230], SIZE)));
      await editor.settle();
      await page.mouse.move(900, 10);
      await save('fragments');
      await editor.panel.getByText('Time, uniforms and tests').click();
      await editor.panel.locator('details').screenshot({ path: 'docs/images/inputs.png' });
    }),

  primitives: () =>
    inEditor(
      'stars.geom',
      'emit(along',
      { invocation: 2, mesh: STARS },
      async (editor, page, save) => {
        for (let emitted = 0; emitted < 2; emitted++) {
          await page.keyboard.press('F5');
          await page.waitForTimeout(1500);
        }
        await editor.addWatch('degrees(angle)');
        await page.mouse.move(600, 750);
        await editor.view.locator('.emissions').waitFor();
        await save('primitives', false);
      },
      join(samples, 'native'),
    ),

  queries: () =>
    inEditor(
      'ring.frag',
      'gl_FragColor =',
      { name: 'Debug page', program: 'index.html', webRoot: scratch },
      async (editor, page, save) => {
        const query = async (text) => {
          await editor.view.getByLabel('GQL').fill(text);
          await page.keyboard.press('Control+Enter');
          await editor.settle();
        };
        await editor.panel.locator('.where').waitFor();
        await editor.openTab('Query');
        await query('SELECT xy, primID, rgb, facing:8 < 0 AS isInverted FROM FB');
        await save('query-image', false);
        await query('SELECT vertID, position, normal FROM Verts WHERE position.y > 0');
        await save('query-table');
        await editor.view.getByLabel('Show as').selectOption('3D');
        await save('query-space');
      },
      join(samples, 'normals'),
    ),

  application: () =>
    inEditor(
      'water.frag',
      'vec3 color =',
      { name: 'Debug page', program: 'index.html', webRoot: scratch, pixel: [150, 148] },
      async (editor, page, save) => {
        await editor.panel.locator('.where').waitFor();
        await editor.fill('Expression to show', 'fresnel');
        await save('application', false);
        await editor.openTab('Target');
        await editor.view.getByRole('button', { name: /History of/ }).click();
        await editor.view.locator('.history').waitFor();
        await save('history', false);
      },
      join(samples, 'three'),
    ),
};

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENES)) await SCENES[name]();
} finally {
  rmSync(scratch, { recursive: true });
}
