import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { findOnPath } from '../../debugger/hosts/find-browser.js';
import { launchBrowser } from './browser.js';
import { CODE_SERVER, installedExtension } from './extension.js';

/** The workbench sometimes drops a key or a click on a busy machine, so a test of it gets further tries. */
export const UI_TEST = { retry: 2 };

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.enableExperiments': false,
  'workbench.tips.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'security.workspace.trust.startupPrompt': 'never',
  'debug.openDebug': 'openOnDebugBreak',
  'debug.toolBarLocation': 'docked',
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'git.enabled': false,
  // These only save the processor.
  'workbench.reduceMotion': 'on',
  'editor.cursorBlinking': 'solid',
  'typescript.tsserver.useSyntaxServer': 'always',
  'chat.commandCenter.enabled': false,
};

/** A real VS Code (code-server) with the packed extension installed, shown in a browser. */
export async function openEditor(
  folder,
  { hasBrowser = true, isTrusted = true, viewport = { width: 1400, height: 900 }, settings = {} } = {},
) {
  const home = mkdtempSync(join(tmpdir(), 'st-editor-'));
  mkdirSync(join(home, 'data/User'), { recursive: true });
  writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));
  mkdirSync(join(home, 'bin'));
  symlinkSync(findOnPath('sh'), join(home, 'bin/sh'));
  const PATH = hasBrowser ? process.env.PATH : join(home, 'bin');
  // VSCODE_CLI keeps it from taking the PATH of a login shell.
  const env = {
    HOME: home,
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    // So the library for native programs is not compiled again.
    XDG_CACHE_HOME: process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    EXTENSIONS_GALLERY: '{}',
    VSCODE_CLI: '1',
    PATH,
  };
  const folders = ['--user-data-dir', join(home, 'data'), '--extensions-dir', installedExtension(env)];
  const flags = [
    '--bind-addr',
    '127.0.0.1:0',
    '--auth',
    'none',
    '--disable-telemetry',
    '--disable-update-check',
    '--disable-getting-started-override',
    '--disable-proxy',
  ];
  const browser = await launchBrowser();
  const server = spawn(
    process.execPath,
    [CODE_SERVER, ...folders, ...flags, ...(isTrusted ? ['--disable-workspace-trust'] : [])],
    { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] },
  );
  const address = await new Promise((resolve, reject) => {
    server.stdout.on('data', (chunk) => /http:\/\/127\.0\.0\.1:\d+/.exec(chunk)?.forEach(resolve));
    server.on('exit', () => reject(new Error('code-server ended before it listened')));
  });
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(60_000);
  await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);

  return new Editor(page, server.pid, async () => {
    await browser.close();
    process.kill(-server.pid, 'SIGKILL');
    await once(server, 'exit');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
}

const appears = (locator) =>
  locator.waitFor({ timeout: 4000 }).then(
    () => true,
    () => false,
  );

class Editor {
  constructor(page, pid, close) {
    Object.assign(this, { page, pid, close });
  }

  async openInTab(name) {
    await this.page.locator('.activitybar [aria-label^="Explorer"]').first().waitFor();
    if (!(await this.page.locator('.explorer-folders-view').isVisible()))
      await this.page.keyboard.press('Control+Shift+E');
    await this.page.locator('.explorer-folders-view .monaco-list-row', { hasText: name }).dblclick();
    await this.page.locator('.tab.active', { hasText: name }).waitFor();
  }

  async openFile(name) {
    await this.openInTab(name);
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${name}"] .view-line`).first().waitFor();
  }

  /** One that is opened before the extension is registered opens as text, so it is opened until it does not. */
  async openTrace(name) {
    await this.openInTab(name);
    for (let tries = 0; tries < 20 && !(await appears(this.page.locator('iframe.webview'))); tries++) {
      await this.page.locator('.tab.active .codicon-close').click();
      await this.openInTab(name);
    }
    return this.report();
  }

  /** The document of the report that is open, once it has its frames. */
  async report() {
    for (let tries = 0; tries < 400; tries++) {
      for (const frame of this.page.frames())
        if (
          await frame
            .locator('#report header')
            .count()
            .catch(() => 0)
        )
          return frame;
      await this.page.waitForTimeout(250);
    }
    throw new Error('no report has opened');
  }

  async command(name) {
    // A palette gives the keyboard back as it closes. A webview takes it late, and so would close the next palette.
    if (
      await this.page
        .locator('iframe.webview')
        .evaluateAll((views) => views.includes(views[0]?.ownerDocument.activeElement))
    )
      await this.page.locator('.part.statusbar').focus();
    await this.page.keyboard.press('F1');
    await this.page.locator('.quick-input-widget input').fill(`>${name}`);
    await this.page.locator('.quick-input-list .monaco-list-row.focused', { hasText: name }).waitFor();
    await this.page.keyboard.press('Enter');
  }

  async goToLine(line) {
    // A click on the first line would land on the breadcrumbs once lenses have scrolled the text, and open their list.
    await this.page.locator('.editor-instance .monaco-editor [role="textbox"]').first().focus();
    await this.page.keyboard.press('Control+G');
    await this.page.locator('.quick-input-widget input').fill(`:${line}`);
    await this.page.keyboard.press('Enter');
  }

  /** VS Code drops a key that comes before the extensions are registered, or while it changes editors or asks them something. */
  async pressUntil(key, locator) {
    for (let tries = 0; tries < 20; tries++) {
      await this.page.keyboard.press(key);
      if (await appears(locator)) return;
    }
    throw new Error(`${key} did not bring up ${locator}`);
  }

  async setBreakpoint(line) {
    await this.goToLine(line);
    await this.pressUntil('F9', this.page.locator('.glyph-margin-widgets .codicon-debug-breakpoint').first());
  }

  /** Puts text in place of a line, and saves. */
  async replaceLine(line, text) {
    await this.goToLine(line);
    await this.page.keyboard.press('Shift+End');
    await this.page.keyboard.insertText(text);
    await this.page.keyboard.press('Control+S');
  }

  /** The panel's document. */
  get panel() {
    return this.page.frameLocator('iframe.webview.ready').frameLocator('iframe#active-frame');
  }

  /** The panel's visible tab. */
  get view() {
    return this.panel.locator('section:not([hidden])');
  }

  async openTab(name) {
    await this.panel.getByRole('tab', { name }).click();
  }

  async fill(label, text) {
    await this.panel.getByLabel(label, { exact: true }).fill(text);
    await this.page.keyboard.press('Enter');
  }

  /** Waits until the panel has no work in hand. */
  async settle() {
    await this.page.waitForTimeout(400);
    await this.panel.locator('header[aria-busy="false"]').waitFor();
    await this.panel.locator('[role="status"]').first().waitFor({ state: 'detached' });
  }

  /** Where a pixel of a frame that is shown whole stands on the page. */
  async positionOfPixel([x, y], [width, height]) {
    const box = await this.view.locator('.viewer canvas').boundingBox();
    const room = [box.width - 44, box.height - 26];
    const scale = Math.min(room[0] / width, room[1] / height);
    return [
      box.x + 40 + room[0] / 2 + (x + 0.5 - width / 2) * scale,
      box.y + 4 + room[1] / 2 - (y + 0.5 - height / 2) * scale,
    ];
  }

  /** The rows of the card that tells of a pixel, once it has been read. */
  async hoverPixel(pixel, size) {
    await this.page.mouse.move(...(await this.positionOfPixel(pixel, size)), { steps: 2 });
    await this.panel.locator('.hover-card caption', { hasText: `(${pixel.join(', ')})` }).waitFor();
    await this.panel.locator('.hover-card .section', { hasNotText: 'reading' }).waitFor();
    return (await this.panel.locator('.hover-card tr').allInnerTexts()).map((row) => row.replace('\t', ' = '));
  }

  async addWatch(expression) {
    await this.page.locator('.pane-header', { hasText: 'Watch' }).hover();
    await this.page.locator('[aria-label="Add Expression"]').click();
    await this.page.locator('.debug-watch input').fill(expression);
    await this.page.keyboard.press('Enter');
  }

  /** The rows of Variables or Watch, as "name = value". */
  async rows(pane) {
    const texts = await this.page.locator(`.debug-${pane} .monaco-list-row .expression`).allTextContents();
    return texts.map((text) => text.replace(/\s*=\s*/, ' = '));
  }

  /** The top frame, as "name line". */
  async stop() {
    const [name] = await this.page.locator('.debug-call-stack .stack-frame .label').allTextContents();
    const [position] = await this.page.locator('.debug-call-stack .stack-frame .line-number').allTextContents();
    return `${name} ${position?.split(':')[0]}`;
  }
}
