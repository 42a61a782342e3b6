import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { startChild, type Child } from './child-process.js';
import { DevTools } from './devtools.js';
import { DEVTOOLS_NAMES } from '../../host-agent/application-protocol.js';

export interface BrowserOptions {
  readonly executable: string;
  readonly headless: boolean;
  /** Whether it may have a GPU driver to use. The embedded browser is built without one. */
  readonly usesGpu: boolean;
  readonly env: Readonly<Record<string, string>>;
  /** Set if it is to show a user's page. */
  readonly page?: { readonly farewell: string };
}

export interface Browser extends Child {
  readonly devTools: DevTools;
  readonly isHeadless: boolean;
}

/** All that the browser would do of its own accord is turned off. */
const QUIET_FLAGS = [
  '--no-first-run',
  '--no-default-browser-check',
  '--no-startup-window',
  '--disable-background-networking',
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
  '--disable-breakpad',
  '--disable-component-update',
  '--disable-component-extensions-with-background-pages',
  '--disable-default-apps',
  '--disable-dev-shm-usage',
  '--disable-extensions',
  '--disable-quic',
  '--disable-sync',
  '--password-store=basic',
  '--use-mock-keychain',
];

/** Our own page needs no network, and shows nothing. */
const OWN_PAGE_FLAGS = [
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-gpu-compositing',
];

/** A page that is held has not hung, and one that is left must not come back with its agent's old connection. With the debugger gone, an agent's wait fails at once. */
const USER_PAGE_FLAGS = [
  '--disable-hang-monitor',
  '--disable-back-forward-cache',
  `--host-resolver-rules=MAP ${new URL(DEVTOOLS_NAMES.waitAt).host} ~NOTFOUND`,
];

/** Compositing on SwiftShader would compile shaders of its own, which adds a third to a page's start. WebGL still runs there. */
export const SOFTWARE_FLAGS = ['--use-angle=swiftshader', '--disable-gpu-compositing', '--disable-gpu-rasterization'];

/** With no compositing, these take the start from 1.1 s to 0.3 s: no page of the browser's own loads. */
export const QUICK_START_FLAGS = [
  '--enable-features=NetworkServiceInProcess2',
  `--disable-features=${[
    ...['InitialWebUI', 'PreloadTopChromeWebUI', 'WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'WebUIReloadButton'],
    ...['SpareRendererForSitePerProcess', 'MediaRouter', 'OptimizationHints', 'Translate'],
  ].join()}`,
];

const LONGEST_SOCKET_FOLDER = 60;

export function startBrowser({ executable, headless, usesGpu, env, page }: BrowserOptions): Browser {
  const folder = mkdtempSync(join(tmpdir(), 'shadertap-'));
  const { DISPLAY, WAYLAND_DISPLAY } = { ...process.env, ...env };
  const hasDisplay = process.platform !== 'linux' || Boolean(DISPLAY || WAYLAND_DISPLAY);
  const isHeadless = headless || !hasDisplay;
  const flags = [
    ...QUIET_FLAGS,
    ...QUICK_START_FLAGS,
    ...(page ? USER_PAGE_FLAGS : OWN_PAGE_FLAGS),
    `--user-data-dir=${folder}`,
    '--remote-debugging-pipe',
    // A long compile is no hang, and every loop that we run has a limit.
    '--disable-gpu-watchdog',
    '--enable-unsafe-swiftshader',
    ...(usesGpu && hasDisplay ? ['--enable-gpu'] : SOFTWARE_FLAGS),
    ...(isHeadless ? ['--headless'] : []),
    // Chromium's sandbox does not start as root, and the embedded browser is shipped without it.
    ...(process.getuid?.() === 0 || !usesGpu ? ['--no-sandbox'] : []),
  ];
  // Chromium's temporary files go with its profile, unless that leaves no room for a socket's short path.
  const TMPDIR = folder.length <= LONGEST_SOCKET_FOLDER ? folder : '/tmp';
  const browser = startChild(executable, flags, {
    name: 'the browser',
    env: { TMPDIR, ...env },
    extraPipes: 2,
    folder,
    farewell: page?.farewell,
  });
  const devTools = new DevTools(browser.child.stdio[3] as Writable, browser.child.stdio[4] as Readable);
  return { ...browser, devTools, isHeadless };
}
