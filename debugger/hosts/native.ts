import { DebugError } from '../errors.js';
import { assetPath } from './assets.js';
import { AS_NODE, startChild, type Child } from './child-process.js';

export function expectLinux(platform: string = process.platform): void {
  const name = { darwin: 'macOS', win32: 'Windows' }[platform] ?? platform;
  if (platform !== 'linux')
    throw new DebugError(
      `Desktop GLSL, GLSL ES 3.10 and later, and native programs can be debugged only on Linux, and this is ${name}.`,
    );
}

/** @param folder It is removed when the agent has ended. */
export function startNativeAgent(
  script: 'agent-native.cjs' | 'agent-native-program.cjs' | 'player-native.cjs',
  env: Readonly<Record<string, string>>,
  folder?: string,
): Child {
  expectLinux();
  return startChild(process.execPath, [assetPath(script)], {
    name: 'the native driver',
    env: { ...env, ...AS_NODE },
    folder,
  });
}
