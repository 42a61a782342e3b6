import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import type { BrowserOptions } from './browser.js';
import { findEmbeddedBrowser } from './embedded-browser.js';
import { findInstalledBrowser, findOnPath, isExecutable } from './find-browser.js';

export type BrowserConfig = Pick<LaunchConfig, 'browser' | 'headless' | 'env' | 'resolvePath'>;

export const NO_BROWSER =
  'Cannot find a browser to run the shader in. Install Chrome, Edge or Chromium, ' +
  'or give its path in the launch field "browser" or the variable SHADERTAP_BROWSER.';

/** The one that the user names, else an installed one, else the embedded one. */
export async function chooseBrowser(config: BrowserConfig, mayBeEmbedded = true): Promise<BrowserOptions | undefined> {
  const { headless = true, env } = config;
  const installed = namedBrowser(config) ?? findInstalledBrowser();
  if (installed) return { executable: installed, headless, env, usesGpu: true };
  const embedded = mayBeEmbedded ? await findEmbeddedBrowser() : undefined;
  return embedded && { ...embedded, env: { ...embedded.env, ...env }, headless: true, usesGpu: false };
}

function namedBrowser({ browser, resolvePath }: BrowserConfig): string | undefined {
  const chosen = browser ?? process.env.SHADERTAP_BROWSER;
  if (!chosen) return undefined;
  const path = [resolvePath(chosen), findOnPath(chosen)].find((candidate) => candidate && isExecutable(candidate));
  if (path) return path;
  const setting = browser ? 'the launch field "browser"' : 'SHADERTAP_BROWSER';
  throw new DebugError(`There is no browser at ${chosen}. Correct ${setting}, or remove it to use an installed one.`);
}
