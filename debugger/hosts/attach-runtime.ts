/** Waits for pages that the user opens, in any browser, with our script tag in them. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { networkInterfaces } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { AGENT_SCRIPT_MARK } from '../../host-agent/application-protocol.js';
import { DebugError } from '../errors.js';
import type { AttachFields } from '../launch-config.js';
import { assetPath } from './assets.js';
import { AttachedPage } from './attached-page.js';
import type { Runtime, RuntimeListener } from './runtime.js';
import { isSameSecret, newSecret } from './secret.js';

const SCRIPT_NAME = `${AGENT_SCRIPT_MARK}.js`;
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

/** Whoever knows the secret may call from any origin, and without it no one gets an answer. */
const HEADERS = {
  'access-control-allow-origin': '*',
  'access-control-allow-private-network': 'true',
  'cross-origin-resource-policy': 'cross-origin',
  'cache-control': 'no-store',
};

export async function listenForPages(
  { listen, port, secret = newSecret() }: AttachFields,
  listener: RuntimeListener,
  inform: (text: string) => void,
): Promise<Runtime> {
  const pages = new Map<string, AttachedPage>();
  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, given = '', action, id] = (request.url ?? '').split('?')[0].split('/');
    if (!isSameSecret(given, secret)) return void response.writeHead(403).end();
    response.writeHead(200, {
      ...HEADERS,
      'content-type': action === SCRIPT_NAME ? 'text/javascript' : 'application/octet-stream',
    });
    if (action === SCRIPT_NAME) {
      const address = JSON.stringify(`http://${request.headers.host}/${secret}`);
      return void response.end(
        `{const SHADERTAP_ADDRESS = ${address};${readFileSync(assetPath('shadertap-agent-attach.js'), 'utf8')}}`,
      );
    }
    if (request.method !== 'POST' || !id) return void response.end();
    if (!pages.has(id)) pages.set(id, new AttachedPage(request.headers.origin ?? '', listener, inform));
    pages.get(id)!.receive(action, await buffer(request), response);
  }
  const server = createServer((request, response) => void answer(request, response).catch(() => response.destroy()));
  try {
    await once(server.listen(port, listen), 'listening');
  } catch (error) {
    throw new DebugError(
      `Cannot listen on ${listen}, port ${port}: ${(error as NodeJS.ErrnoException).code}. Change "listen" or "port".`,
    );
  }
  const tags = hostsFor(listen).map(
    (host) =>
      `<script src="http://${host}:${(server.address() as AddressInfo).port}/${secret}/${SCRIPT_NAME}"></script>`,
  );
  inform(`Put this before the page's own scripts, and load the page:\n${tags.join('\nor\n')}`);
  if (!LOOPBACK.test(listen))
    inform('Anyone on this network who learns that address can pass for the page. It is not encrypted.');
  return {
    fileAt: () => undefined,
    close() {
      server.close().closeAllConnections();
      return Promise.resolve();
    },
  };
}

function hostsFor(listen: string): string[] {
  if (listen !== '0.0.0.0' && listen !== '::') return [listen.includes(':') ? `[${listen}]` : listen];
  const outside = Object.values(networkInterfaces()).flatMap((list = []) =>
    list.filter(({ family, internal }) => family === 'IPv4' && !internal),
  );
  return outside.length > 0 ? outside.map(({ address }) => address) : ['127.0.0.1'];
}
