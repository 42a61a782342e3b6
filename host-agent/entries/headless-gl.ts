import { createRequire } from 'node:module';
import type { GL } from '../context.js';

type Create = (width: number, height: number, attributes?: WebGLContextAttributes) => GL | null;

/** @param script The running script, from which the package is looked for. */
export function createHeadlessContext(script: string, ...args: Parameters<Create>): GL {
  let create: Create;
  try {
    create = createRequire(script)('gl') as Create;
  } catch {
    throw new Error(
      'headless-gl is not installed, or did not build. Run "npm install gl@9.0.0-rc.10", or use "host": "browser"',
    );
  }
  const gl = create(...args);
  if (!gl) throw new Error('headless-gl could not create a context. On Linux it needs an X display with GLX, and Mesa');
  return gl;
}
