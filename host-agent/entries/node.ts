/** The agent on headless-gl, in a process of its own so that a driver's crash cannot take the debugger down. */
import { WebSocket } from 'ws';
import { SceneAgent } from '../scene-agent.js';
import { createHeadlessContext } from './headless-gl.js';

const agent = new SceneAgent(({ api }) => {
  if (api === 2) throw new Error('headless-gl runs only GLSL ES 1.00. Use "host": "browser" for this shader');
  return createHeadlessContext(import.meta.url, 1, 1);
});

const socket = new WebSocket(process.env.SHADERTAP_AGENT_URL!, { maxPayload: 0 });
socket.on('message', (message: Buffer) => socket.send(agent.serve(message)));
socket.on('close', () => process.exit());
