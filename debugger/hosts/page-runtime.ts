import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DebugError, displayPath } from '../errors.js';
import { isFile } from '../files/read-file.js';
import type { LaunchConfig } from '../launch-config.js';
import { startBrowser } from './browser.js';
import { chooseBrowser, NO_BROWSER } from './choose-browser.js';
import { devToolsMessage, type DevTools } from './devtools.js';
import { isInside, serveFiles, type FileServer } from './file-server.js';
import { PageAgents } from './page-agents.js';
import { forwardConsole } from './page-console.js';
import type { Runtime, RuntimeListener, RuntimeOptions } from './runtime.js';

/** Ends every wait for the debugger. The leading zero ends a message that was cut short. */
const FAREWELL = [
  '\0',
  devToolsMessage(0, 'Target.setAutoAttach', { autoAttach: false, waitForDebuggerOnStart: false, flatten: true }),
  devToolsMessage(0, 'Fetch.disable', {}),
].join('');

/** Opens a URL or an .html file in a browser of our own. */
export async function startPage(
  config: LaunchConfig,
  listener: RuntimeListener,
  { endsWithUs, isPlayer }: RuntimeOptions,
): Promise<Runtime> {
  const chosen = await chooseBrowser(config);
  if (!chosen) throw new DebugError(NO_BROWSER);
  const { url, server } = isPlayer ? { url: 'data:text/html,' } : await addressOf(config, listener);
  const browser = startBrowser({ ...chosen, page: { farewell: FAREWELL } });
  const { devTools } = browser;
  // No one could close a browser that has no window.
  if (!browser.isHeadless && !endsWithUs) browser.spare();
  const close = async (keepsRunning: boolean): Promise<void> => {
    server?.close();
    if (keepsRunning) browser.leave();
    else await browser.stop();
  };
  try {
    const failure = browser.ended.then((cause) =>
      Promise.reject(new DebugError(`Cannot start the browser: it ended with ${cause}`)),
    );
    const navigate = await Promise.race([
      openPage(devTools, config, listener, isPlayer ? 'player' : 'devtools'),
      failure,
    ]);
    const load = (): Promise<void> => navigate(url, server ? displayPath(config.resolvePath(config.program)) : url);
    await load();
    void browser.ended.then((cause) =>
      cause.startsWith('exit status 0')
        ? listener.ended(0)
        : listener.ended(1, new DebugError(`The browser ended unexpectedly, with ${cause}`)),
    );
    return { rerun: load, fileAt: (address) => server?.fileAt(address), close };
  } catch (error) {
    await close(false);
    throw error;
  }
}

/** A file is served, because a page from `file:` may load neither modules nor textures. */
async function addressOf(
  { program, webRoot, resolvePath }: LaunchConfig,
  { output }: RuntimeListener,
): Promise<{ url: string; server?: FileServer }> {
  if (/^https?:/i.test(program)) {
    if (URL.canParse(program)) return { url: program };
    throw new DebugError(`"program" is ${program}, which is not a valid URL.`);
  }
  const [, name, suffix] = /^(.*\.html?)(.*)$/is.exec(program)!;
  const path = name.startsWith('file:') ? fileURLToPath(name) : resolvePath(name);
  if (!isFile(path))
    throw new DebugError(
      `Cannot read the page ${displayPath(path)}: there is no such file. Correct the path in "program".`,
    );
  const given = resolvePath(webRoot ?? '.');
  if (webRoot !== undefined && !isInside(given, path))
    throw new DebugError(`The page ${displayPath(path)} is not inside "webRoot", ${given}.`);
  const root = isInside(given, path) ? given : dirname(path);
  const server = await serveFiles(root, path, (wanted) => {
    const above = folderAbove(root, wanted);
    if (above)
      output(
        `The page asks for ${wanted}, which is above what is served. Set "webRoot", or --web-root, to ${above}.\n`,
        'stderr',
      );
  });
  return { url: server.urlOf(path) + suffix, server };
}

/** The nearest that has the file. A browser drops each `..` that leads out of the served folder. */
function folderAbove(folder: string, file: string): string | undefined {
  const parent = dirname(folder);
  return parent === folder ? undefined : isFile(join(parent, file)) ? parent : folderAbove(parent, file);
}

/** Returns the function that loads an address into the new page. */
async function openPage(
  devTools: DevTools,
  config: LaunchConfig,
  listener: RuntimeListener,
  agent: 'devtools' | 'player',
): Promise<(url: string, name: string) => Promise<void>> {
  let main: string | undefined;
  let isOurs = true;
  let onHold = (): void => undefined;
  let onOpen!: () => void;
  const opened = new Promise<void>((resolve) => (onOpen = resolve));
  forwardConsole(devTools, listener.output);
  new PageAgents(
    devTools,
    { ...listener, held: (...hold) => (onHold(), listener.held(...hold)) },
    ({ type }, session) => {
      devTools.tell('Log.enable', {}, session);
      if (main !== undefined || type !== 'page') return;
      main = session;
      const [width, height] = config.size;
      devTools.tell('Inspector.enable', {}, session);
      if (config.isGiven('size'))
        devTools.tell(
          'Emulation.setDeviceMetricsOverride',
          { width, height, deviceScaleFactor: 1, mobile: false },
          session,
        );
      onOpen();
    },
    (session) => session === main && listener.ended(0),
    agent,
  );
  let address = 'about:blank';
  devTools.listen({
    'Page.loadEventFired': (_, session) => session === main && address !== 'about:blank' && listener.loaded(),
    'Inspector.targetCrashed': (_, session) =>
      session === main && listener.ended(1, new DebugError('The page has crashed.')),
    'Page.frameNavigated'({ frame }: { frame: { parentId?: string; url: string; unreachableUrl?: string } }, session) {
      if (session !== main || frame.parentId || (address = frame.url) === 'about:blank') return;
      if (frame.unreachableUrl && !isOurs)
        listener.output(`The browser cannot open ${frame.unreachableUrl}.\n`, 'stderr');
      else if (!isOurs) listener.navigated(frame.url);
      isOurs = false;
    },
  });
  devTools.tell('Target.createTarget', { url: 'about:blank' });
  await opened;
  // Once this is answered, so is all before it. A navigation that overtook those would have no agent.
  await devTools.send('Runtime.evaluate', { expression: '0' }, main);

  return async (url, name) => {
    isOurs = true;
    const held = new Promise<number>((resolve) => (onHold = () => resolve(0)));
    // An address that differs only in its fragment would not load again.
    const isReload = address !== 'about:blank' && url.includes('#');
    const { errorText } = await devTools.send<{ errorText?: string }>(
      isReload ? 'Page.reload' : 'Page.navigate',
      isReload ? {} : { url },
      main,
    );
    const advice = 'Correct "program", or start its server first.';
    if (errorText) throw new DebugError(`The browser cannot open ${name}: ${errorText}. ${advice}`);
    const expression = 'performance.getEntriesByType("navigation")[0].responseStatus';
    const asked = devTools.send<{ result: { value?: number } }>('Runtime.evaluate', { expression }, main).then(
      ({ result }) => result.value ?? 0,
      () => 0,
    );
    // A page that is already held cannot answer.
    const status = await Promise.race([asked, held]);
    if (status >= 400)
      throw new DebugError(`The browser cannot open ${name}: its server answers with status ${status}. ${advice}`);
  };
}
