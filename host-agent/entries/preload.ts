/** The agent in a user's Node script, loaded before it by `--require`. */
import Module from 'node:module';
import { isMainThread } from 'node:worker_threads';
import { WebGlAgent } from '../application/webgl-agent.js';
import { connectByWorker, relayIfAsked } from './relay.js';

type Load = (request: string, parent: { filename?: string } | undefined, isMain: boolean) => unknown;

function install(url: string): void {
  let isExiting = false;
  const agent: WebGlAgent = new WebGlAgent('headless-gl', {
    ...connectByWorker(url, () => agent.knock()),
    atEndOfTask(callback) {
      const end = (): void => {
        process.off('exit', end);
        callback();
        if (isExiting) agent.deliver();
      };
      // Ticks run once the promise queue is empty, unless the script exits first.
      process.on('exit', end);
      queueMicrotask(() => process.nextTick(end));
    },
  });

  process.on('exit', () => {
    isExiting = true;
    agent.deliver();
  });

  const loader = Module as unknown as { _load: Load };
  const load = loader._load;
  loader._load = function (request, parent, isMain) {
    const loaded = load.call(this, request, parent, isMain);
    // headless-gl's entry takes its one function from this file, whether it is required or imported itself.
    if (request !== './src/javascript/node-index' || typeof loaded !== 'function') return loaded;
    return (...args: unknown[]) => {
      const gl = loaded(...args) as object | null;
      if (!gl)
        agent.report(
          'notice',
          'headless-gl could not create a context. On Linux it needs an X display with GLX, and Mesa.',
        );
      // Its WebGL 2 reads buffers back as zeros, which would pass for values.
      else if (gl.constructor.name.includes('WebGL2'))
        agent.report('notice', "Shadertap cannot debug headless-gl's WebGL 2 contexts, only its WebGL 1.");
      else agent.interceptor.adopt(gl);
      return gl;
    };
  };
}

const url = process.env.SHADERTAP_AGENT_URL;
// The script's own processes and workers load this file too, and are left alone.
delete process.env.SHADERTAP_AGENT_URL;
if (isMainThread && url) install(url);
else relayIfAsked();
