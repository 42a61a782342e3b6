import { attempt, heading } from './shell.mjs';

/** The Debian packages that each group of tests needs. */
export const SYSTEM_PACKAGES = {
  browser: ['chromium'],
  headlessGl: [
    'xvfb',
    'libgl1',
    'libgl1-mesa-dri',
    'libx11-dev',
    'libxext-dev',
    'libxi-dev',
    'libglu1-mesa-dev',
    'libglew-dev',
    'pkg-config',
    'python-is-python3',
    'build-essential',
  ],
  native: ['libegl1', 'libgl1-mesa-dri'],
  nativePrograms: [
    'build-essential',
    'xvfb',
    'libegl-dev',
    'libgl-dev',
    'libx11-dev',
    'glmark2-x11',
    'glmark2-es2-x11',
    'mesa-utils-bin',
  ],
};

/** Installs the missing ones where that needs no password. Elsewhere the tests that need them say what to run. */
export function installSystemPackages() {
  const quietly = { stdio: 'ignore' };
  if (!attempt('apt-get', ['--version'], quietly)) return;
  const isInstalled = (name) =>
    attempt('sh', ['-c', `dpkg-query -W -f '\${Status}' ${name} | grep -q 'ok installed'`], quietly);
  const missing = [...new Set(Object.values(SYSTEM_PACKAGES).flat())].filter((name) => !isInstalled(name));
  const asRoot =
    process.getuid() === 0 ? ['env'] : attempt('sudo', ['-n', 'true'], quietly) ? ['sudo', '-n'] : undefined;
  if (missing.length === 0 || !asRoot) return;
  heading(`Installing ${missing.join(', ')}`);
  const apt = (...args) =>
    attempt(asRoot[0], [...asRoot.slice(1), 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  apt('update');
  apt('install', '-y', '--no-install-recommends', ...missing);
}
