import { once } from 'node:events';
import { DebugError } from '../errors.js';
import { assetPath } from './assets.js';
import { AS_NODE, startChild, type Child } from './child-process.js';
import { findOnPath } from './find-browser.js';
import type { HostProcess } from './host.js';

export async function startHeadlessGl(url: string, env: Readonly<Record<string, string>>): Promise<HostProcess> {
  const xvfb = await startDisplayIfNeeded(env);
  const agent = startChild(process.execPath, [assetPath('agent-node.js')], {
    name: 'headless-gl',
    env: { ...env, ...AS_NODE, ...xvfb?.env, SHADERTAP_AGENT_URL: url },
  });
  return { ...agent, stop: () => agent.stop().then(xvfb?.stop) };
}

export async function startDisplayIfNeeded(
  env: Readonly<Record<string, string>>,
  screen = '16x16',
): Promise<(Child & { env: { DISPLAY: string } }) | undefined> {
  if (process.platform !== 'linux' || (env.DISPLAY ?? process.env.DISPLAY)) return undefined;
  const executable = findOnPath('Xvfb');
  if (!executable) {
    throw new DebugError(
      'headless-gl needs an X display. Set DISPLAY, install Xvfb ("apt-get install xvfb"), or use "host": "browser".',
    );
  }
  const args = ['-displayfd', '3', '-nolisten', 'tcp', '-screen', '0', `${screen}x24`];
  // SIGTERM lets it remove its socket.
  const xvfb = startChild(executable, args, { name: 'Xvfb', env: {}, extraPipes: 1, signal: 'SIGTERM' });
  const outcome = await Promise.race([once(xvfb.child.stdio[3]!, 'data'), xvfb.ended]);
  if (typeof outcome !== 'string') return { ...xvfb, env: { DISPLAY: `:${String(outcome[0]).trim()}` } };
  await xvfb.stop();
  throw new DebugError(`Xvfb, which stands in for a display, did not start: ${outcome}`);
}
