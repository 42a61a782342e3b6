/** The agent in a VS Code webview. The extension carries its messages, so it works over a remote connection too. */
import { startPageAgent } from './page-agent.js';

declare function acquireVsCodeApi(): { postMessage(message: unknown): void };

const editor = acquireVsCodeApi();
const receive = startPageAgent((message) => editor.postMessage(message.buffer));
window.addEventListener('message', ({ data }: MessageEvent<unknown>) => {
  if (data instanceof ArrayBuffer) receive(new Uint8Array(data));
});
editor.postMessage('ready');
