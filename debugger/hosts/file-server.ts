import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { pipeline } from 'node:stream';
import { lookup } from 'mrmime';
import { isFile } from '../files/read-file.js';
import { isSameSecret } from './secret.js';

export interface FileServer {
  urlOf(path: string): string;
  fileAt(url: string): string | undefined;
  close(): void;
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/**
 * Serves a folder on loopback. The secret is in the host name, which browsers take for this machine, so that the
 * page's own absolute paths work. Those are also looked for beside the page.
 * @param onMissing Is given the path of an address that has no file.
 */
export async function serveFiles(root: string, page: string, onMissing: (wanted: string) => void): Promise<FileServer> {
  const hostname = `${randomBytes(16).toString('hex')}.localhost`;
  const fileAt = (url: string, missing?: typeof onMissing): string | undefined => {
    try {
      const { host, pathname } = new URL(url);
      if (!isSameSecret(host, `${hostname}:${port}`)) return undefined;
      const wanted = decodeURIComponent(pathname).replace(/\/$/, '/index.html');
      const found = [root, dirname(page)]
        .map((folder) => join(folder, wanted))
        .find((path) => isInside(root, path) && isFile(path));
      if (!found) missing?.(wanted);
      return found;
    } catch {
      return undefined;
    }
  };
  const server = createServer(({ headers, url }, response) => {
    const path = fileAt(`http://${headers.host}${url}`, onMissing);
    if (!path) return void response.writeHead(404).end();
    response.writeHead(200, { 'content-type': lookup(path) ?? 'text/plain', 'cache-control': 'no-store' });
    pipeline(createReadStream(path), response, () => undefined);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    urlOf: (path) => `http://${hostname}:${port}/${relative(root, path).split(sep).map(encodeURIComponent).join('/')}`,
    fileAt,
    close: () => void server.close().closeAllConnections(),
  };
}
