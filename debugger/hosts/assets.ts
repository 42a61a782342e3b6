import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

type Asset =
  | 'agent-browser.js'
  | 'agent-node.js'
  | 'agent-native.cjs'
  | 'agent-native-program.cjs'
  | 'duckdb/index.cjs'
  | 'preload'
  | `export/replay.${'c' | 'js'}`
  | `player-${'native' | 'headless-gl'}.cjs`
  | `report.${'js' | 'css'}`
  | 'warden.js'
  | `shadertap-agent-${'devtools.js' | 'player.js' | 'attach.js' | 'preload.cjs'}`;

/** The path of a built script that runs in another process or page. This module may itself be bundled or not. */
export function assetPath(name: Asset): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && dirname(folder) !== folder) folder = dirname(folder);
  return join(folder, 'dist', name);
}
