import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { startChild } from './child-process.js';
import type { HostProcess } from './host.js';

export interface BrowserOptions {
  readonly executable: string;
  readonly headless: boolean;
  /** Whether it may have a GPU driver to use. The embedded browser is built without one. */
  readonly usesGpu: boolean;
  readonly env: Readonly<Record<string, string>>;
}

/** The browser only ever shows one page of ours, so all else that it would do is turned off. */
const QUIET_FLAGS = [
  '--no-first-run',
  '--no-default-browser-check',
  '--no-startup-window',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-background-networking',
  '--disable-background-timer-throttling',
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

/** Together these take the start from 1.1 s to 0.3 s: nothing is composited, and no page of the browser's own loads. */
const QUICK_START_FLAGS = [
  '--disable-gpu-compositing',
  '--enable-features=NetworkServiceInProcess2',
  `--disable-features=${[
    ...['InitialWebUI', 'PreloadTopChromeWebUI', 'WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'WebUIReloadButton'],
    ...['SpareRendererForSitePerProcess', 'MediaRouter', 'OptimizationHints', 'Translate'],
  ].join()}`,
];

const LONGEST_SOCKET_FOLDER = 60;

export function startBrowser(url: string, { executable, headless, usesGpu, env }: BrowserOptions): HostProcess {
  const folder = mkdtempSync(join(tmpdir(), 'shadertap-'));
  const { DISPLAY, WAYLAND_DISPLAY } = { ...process.env, ...env };
  const hasDisplay = process.platform !== 'linux' || Boolean(DISPLAY || WAYLAND_DISPLAY);
  const flags = [
    ...QUIET_FLAGS,
    ...QUICK_START_FLAGS,
    `--user-data-dir=${folder}`,
    '--remote-debugging-pipe',
    // A long compile is no hang, and every loop that we run has a limit.
    '--disable-gpu-watchdog',
    '--enable-unsafe-swiftshader',
    usesGpu && hasDisplay ? '--enable-gpu' : '--use-angle=swiftshader',
    ...(headless || !hasDisplay ? ['--headless'] : []),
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
  });
  // The address holds the secret, so it goes through the DevTools pipe: other users can read a command line.
  const [commands, replies] = [browser.child.stdio[3] as Writable, browser.child.stdio[4]!];
  commands.write(`${JSON.stringify({ id: 1, method: 'Target.createTarget', params: { url } })}\0`);
  replies.on('data', () => undefined);
  return browser;
}
