import {
  createReadStream,
  createWriteStream,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createBrotliDecompress } from 'node:zlib';

export interface EmbeddedBrowser {
  readonly executable: string;
  readonly env: Readonly<Record<string, string>>;
}

/**
 * The Chromium inside the optional package @sparticuz/chromium, which is for Linux on x64.
 * The package would unpack it to a fixed name in the shared temporary folder, where another user could plant
 * a program and two first runs would collide. So it is unpacked here, once, into the user's own cache.
 */
export async function findEmbeddedBrowser(): Promise<EmbeddedBrowser | undefined> {
  const root = process.platform === 'linux' && process.arch === 'x64' ? packageFolder() : undefined;
  if (!root) return undefined;
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as { version: string };
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'shadertap');
  const folder = join(cache, `chromium-${version}`);
  if (!existsSync(folder)) await unpack(join(root, 'bin'), cache, folder);
  // The archive brings the NSS libraries, which a machine with no browser seldom has.
  const libraries = [join(folder, 'lib'), process.env.LD_LIBRARY_PATH].filter(Boolean).join(':');
  return {
    executable: join(folder, 'chromium'),
    env: { LD_LIBRARY_PATH: libraries, FONTCONFIG_PATH: join(folder, 'fonts') },
  };
}

function packageFolder(): string | undefined {
  const name = '@sparticuz/chromium';
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  return folders.map((folder) => join(folder, name)).find((folder) => existsSync(join(folder, 'bin', 'chromium.br')));
}

async function unpack(archives: string, cache: string, folder: string): Promise<void> {
  const { extract } = (await import('tar-fs')).default;
  mkdirSync(cache, { recursive: true });
  const partial = mkdtempSync(join(cache, 'partial-'));
  const inflate = (name: string, into: NodeJS.WritableStream): Promise<void> =>
    pipeline(createReadStream(join(archives, name)), createBrotliDecompress({ chunkSize: 2 ** 21 }), into);
  try {
    await Promise.all([
      inflate('chromium.br', createWriteStream(join(partial, 'chromium'), { mode: 0o755 })),
      inflate('swiftshader.tar.br', extract(partial)),
      inflate('al2023.tar.br', extract(partial)),
      inflate('fonts.tar.br', extract(join(partial, 'fonts'))),
    ]);
    renameSync(partial, folder);
  } catch (error) {
    // Another run may have finished first.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}
