import { chromium } from 'playwright-core';
import { QUICK_START_FLAGS, SOFTWARE_FLAGS } from '../../debugger/hosts/browser.js';
import { findInstalledBrowser } from '../../debugger/hosts/find-browser.js';

/** For a browser that a test starts itself. It can reach nothing but this machine. */
export const BROWSER_FLAGS = [
  ...[
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
  ...['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--enable-unsafe-swiftshader'],
];

export function launchBrowser() {
  return chromium.launch({
    executablePath: findInstalledBrowser(),
    args: [...BROWSER_FLAGS, ...SOFTWARE_FLAGS, ...QUICK_START_FLAGS],
  });
}
