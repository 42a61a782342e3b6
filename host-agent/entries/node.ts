/** The agent on headless-gl, in a process of its own so that a driver's crash cannot take the debugger down. */
import { createRequire } from 'node:module';
import { WebSocket } from 'ws';
import { SceneAgent } from '../scene-agent.js';
import type { GL } from '../context.js';

const agent = new SceneAgent(({ api }) => {
  if (api === 2) throw new Error('headless-gl runs only GLSL ES 1.00. Use "host": "browser" for this shader');
  const gl = loadHeadlessGl()(1, 1);
  if (!gl) throw new Error('headless-gl could not create a context. On Linux it needs an X display with GLX, and Mesa');
  return gl;
});

function loadHeadlessGl(): (width: number, height: number) => GL | null {
  try {
    return createRequire(import.meta.url)('gl') as ReturnType<typeof loadHeadlessGl>;
  } catch {
    throw new Error(
      'headless-gl is not installed, or did not build. Run "npm install gl@9.0.0-rc.10", or use "host": "browser"',
    );
  }
}

const socket = new WebSocket(process.env.SHADERTAP_AGENT_URL!, { maxPayload: 0 });
socket.on('message', (message: Buffer) => socket.send(agent.serve(message)));
socket.on('close', () => process.exit());
