/** Plays a trace in a browser that the debugger started. */
import { WebGlAgent } from '../application/webgl-agent.js';
import type { GL } from '../context.js';
import { playTrace } from '../player/play-trace.js';
import { webGlOpener } from '../player/webgl-playback.js';
import { TraceFault } from '../trace/calls.js';
import { connectThroughDevTools } from './through-devtools.js';

// The browser's first page is an empty one.
if (location.protocol === 'data:') {
  connectThroughDevTools((converse) => {
    const agent = new WebGlAgent('browser', { converse, isPlayer: true, isAnimating: () => true });
    const open = webGlOpener(agent, ({ api, width, height }, attributes) => {
      const canvas = Object.assign(document.createElement('canvas'), { width, height });
      const gl = canvas.getContext(api === 'webgl1' ? 'webgl' : 'webgl2', attributes) as GL | null;
      if (!gl) throw new TraceFault(`it needs WebGL ${api === 'webgl1' ? 1 : 2}, which this browser has not`);
      return { gl, resize: (...size) => ([canvas.width, canvas.height] = size) };
    });
    setTimeout(() => void playTrace(agent, open));
    return agent;
  });
}
