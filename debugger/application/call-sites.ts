/** Turns a JavaScript stack into places in the user's own files, through source maps. */
import { readFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, isIgnored, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { AGENT_SCRIPT_MARK } from '../../host-agent/application-protocol.js';
import { isFile } from '../files/read-file.js';

const FETCH_PATIENCE_MS = 5_000;
/** V8 writes `at name (url:1:2)`, and Firefox and Safari `name@url:1:2`. */
const FRAME = /^\s*(?:at (?:async )?(?:(.*?) \()?|(.*?)@)(.+):(\d+):(\d+)\)?$/;

export interface ScriptFrame {
  readonly name: string;
  /** Undefined where no file of the user's is known for it. */
  readonly path?: string;
  readonly url: string;
  readonly line: number;
  readonly column: number;
  readonly isLibrary: boolean;
}

export class CallSites {
  private readonly maps = new Map<string, Promise<TraceMap | undefined>>();
  private readonly paths = new Map<string, string | undefined>();

  constructor(
    private readonly roots: readonly string[],
    private readonly fileAt: (url: string) => string | undefined,
  ) {}

  /** @param origin The realm's address. Nothing is fetched from elsewhere, whatever the stack says. */
  frames(stack: string | undefined, origin: string): Promise<ScriptFrame[]> {
    const frames = (stack ?? '').split('\n').flatMap((text) => {
      const [, v8Name, otherName, where, line, column] = FRAME.exec(text) ?? [];
      if (!where || where.includes(AGENT_SCRIPT_MARK) || /^(node:|eval )/.test(where)) return [];
      const url = isAbsolute(where) ? pathToFileURL(where).href : where;
      return this.mapped(
        { name: (v8Name ?? otherName) || '(anonymous)', url, line: Number(line), column: Number(column) },
        origin,
      );
    });
    return Promise.all(frames);
  }

  /** The innermost frame of the application's own code, or else of any. */
  async site(stack: string | undefined, origin: string): Promise<ScriptFrame | undefined> {
    const frames = await this.frames(stack, origin);
    return frames.find(({ isLibrary }) => !isLibrary) ?? frames.at(0);
  }

  private async mapped(frame: Omit<ScriptFrame, 'isLibrary'>, origin: string): Promise<ScriptFrame> {
    if (!this.maps.has(frame.url))
      this.maps.set(
        frame.url,
        this.readMap(frame.url, origin).catch(() => undefined),
      );
    const map = await this.maps.get(frame.url);
    const original = map && originalPositionFor(map, { line: frame.line, column: frame.column - 1 });
    const url = original?.source ?? frame.url;
    if (!this.paths.has(url)) this.paths.set(url, this.findFile(url, origin));
    const path = this.paths.get(url);
    const isLibrary = /[\\/]node_modules[\\/]/.test(path ?? url) || Boolean(original?.source && isIgnored(map!, url));
    const position = original?.source ? { line: original.line, column: original.column + 1 } : {};
    return { ...frame, ...position, url, path, isLibrary };
  }

  private async readMap(url: string, origin: string): Promise<TraceMap | undefined> {
    const script = await this.read(url, origin);
    const reference = /^\/\/[#@] sourceMappingURL=(\S+)/.exec(
      script.slice(script.lastIndexOf('sourceMappingURL=') - 4),
    )?.[1];
    if (!reference) return undefined;
    const mapUrl = new URL(reference, url).href;
    // The file's own address lets its sources lie outside what is served.
    const served = this.fileAt(reference.startsWith('data:') ? url : mapUrl);
    const base = served ? pathToFileURL(served).href : reference.startsWith('data:') ? url : mapUrl;
    return new AnyMap(await this.read(mapUrl, origin), base);
  }

  private async read(url: string, origin: string): Promise<string> {
    const path =
      this.fileAt(url) ?? (url.startsWith('file:') && origin.startsWith('file:') ? fileURLToPath(url) : undefined);
    if (path) return readFile(path, 'utf8');
    const isOwn = /^https?:/.test(url) && new URL(url).origin === new URL(origin).origin;
    if (!isOwn && !url.startsWith('data:')) return '';
    return (await fetch(url, { redirect: 'error', signal: AbortSignal.timeout(FETCH_PATIENCE_MS) })).text();
  }

  /** A server or a bundler gives a path of its own, whose end is the file's path under a root. */
  private findFile(url: string, origin: string): string | undefined {
    try {
      const exact = this.fileAt(url) ?? (url.startsWith('file:') ? fileURLToPath(url) : undefined);
      if (exact) return isFile(exact) ? exact : undefined;
      const { pathname, origin: own } = new URL(url);
      if (/^https?:/.test(url) && own !== new URL(origin).origin) return undefined;
      const steps = decodeURIComponent(pathname)
        .replace(/\/$/, '/index.html')
        .split('/')
        .filter((step) => step && step !== '..');
      // Vite names a file outside its root by its whole path.
      const whole = steps[0] === '@fs' ? [join('/', ...steps.slice(1))] : [];
      const isPackage = steps.includes('node_modules');
      const tails = steps.map((_, at) => steps.slice(at)).filter((tail) => !isPackage || tail.includes('node_modules'));
      return [...whole, ...tails.flatMap((tail) => this.roots.map((root) => join(root, ...tail)))].find(isFile);
    } catch {
      return undefined;
    }
  }
}
