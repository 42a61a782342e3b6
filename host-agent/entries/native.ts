/** The agent for shader files on the system's own driver, in a process of its own so that a crash cannot take the debugger down. */
import { WebSocket } from 'ws';
import { Egl } from '../native/egl.js';
import { SceneAgent } from '../scene-agent.js';

let egl: Egl | undefined;
const agent = new SceneAgent(({ isDesktop = false }) => (egl ??= new Egl()).createContext(isDesktop));

const socket = new WebSocket(process.env.SHADERTAP_AGENT_URL!, { maxPayload: 0 });
socket.on('message', (message: Buffer) => socket.send(agent.serve(message)));
socket.on('close', () => process.exit());
