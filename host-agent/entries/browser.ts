/** The script of the page that the debugger serves to a browser. The page's own address holds the secret. */
import { startPageAgent } from './page-agent.js';

const socket = new WebSocket(location.href.replace(/^http/, 'ws'));
socket.binaryType = 'arraybuffer';
const receive = startPageAgent((message) => socket.send(message));
socket.addEventListener('message', ({ data }: MessageEvent<ArrayBuffer>) => receive(new Uint8Array(data)));
