/** Plays a trace on headless-gl. */
import { isMainThread } from 'node:worker_threads';
import { WebGlAgent } from '../application/webgl-agent.js';
import { playTrace } from '../player/play-trace.js';
import { webGlOpener } from '../player/webgl-playback.js';
import { TraceFault } from '../trace/calls.js';
import { createHeadlessContext } from './headless-gl.js';
import { connectByWorker, relayIfAsked } from './relay.js';

function play(url: string): void {
  const agent: WebGlAgent = new WebGlAgent('headless-gl', {
    ...connectByWorker(url, () => agent.knock()),
    isPlayer: true,
    isAnimating: () => true,
  });
  const open = webGlOpener(agent, ({ version, width, height }, attributes) => {
    if (version >= 3) throw new TraceFault('it needs WebGL 2, and headless-gl has only WebGL 1');
    const gl = createHeadlessContext(__filename, width, height, attributes);
    const { resize } = gl.getExtension('STACKGL_resize_drawingbuffer') as {
      resize(width: number, height: number): void;
    };
    return { gl, resize };
  });
  void playTrace(agent, open).then(() => process.exit());
}

if (isMainThread) play(process.env.SHADERTAP_AGENT_URL!);
else relayIfAsked();
