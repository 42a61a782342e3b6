import { SceneAgent } from '../scene-agent.js';
import type { GL } from '../context.js';
import { encodeMessage } from '../protocol.js';

/** An agent whose contexts are canvases. Returns the function that takes the debugger's messages. */
export function startPageAgent(send: (message: Uint8Array<ArrayBuffer>) => void): (message: Uint8Array) => void {
  const agent = new SceneAgent(({ api }) => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 1, height: 1 });
    let reason = '';
    canvas.addEventListener(
      'webglcontextcreationerror',
      (event) => (reason = (event as WebGLContextEvent).statusMessage),
    );
    canvas.addEventListener('webglcontextlost', () => send(encodeMessage({ kind: 'lost' })));
    const gl = canvas.getContext(api === 2 ? 'webgl2' : 'webgl', { antialias: false, depth: false });
    if (!gl)
      throw new Error(`the browser has no WebGL ${api}${reason && ` (${reason})`}. Turn on its hardware acceleration`);
    return gl as GL;
  });
  return (message) => send(agent.serve(message));
}
