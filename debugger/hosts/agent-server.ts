import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import { assetPath } from './assets.js';
import { isSameSecret, newSecret } from './secret.js';

/** A loopback address at which one agent can fetch its page and connect. The path is the secret. */
export interface AgentServer {
  readonly url: string;
  readonly connection: Promise<WebSocket>;
  /** Stops listening. An agent that has connected stays connected. */
  close(): void;
}

export async function listenForAgent(): Promise<AgentServer> {
  const secret = `/${newSecret()}`;
  const knowsSecret = ({ url = '' }: IncomingMessage): boolean => isSameSecret(url, secret);

  const server = createServer((request, response) => {
    if (!knowsSecret(request)) return void response.writeHead(403).end();
    const script = readFileSync(assetPath('agent-browser.js'), 'utf8');
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' });
    response.end(`<!doctype html><title>Shadertap</title><link rel="icon" href="data:,"><script>${script}</script>`);
  });
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 0 });
  const connection = new Promise<WebSocket>((resolve) => {
    server.on('upgrade', (request, socket, head) => {
      socket.on('error', () => socket.destroy());
      if (knowsSecret(request) && sockets.clients.size === 0) sockets.handleUpgrade(request, socket, head, resolve);
      else socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return { url: `http://127.0.0.1:${port}${secret}`, connection, close: () => void server.close() };
}
