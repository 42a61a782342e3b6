/** DuckDB is large and native, so it is loaded on first use, and nothing else depends on it. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { DebugError } from '../../debugger/errors.js';
import { assetPath } from '../../debugger/hosts/assets.js';

export interface DuckDb {
  readonly api: typeof Api;
  readonly bindings: typeof Bindings;
}

/** An npm install has the packages. The .vsix has none, and brings a bundle for the platform that it was packed on. */
export function loadDuckDb(): DuckDb {
  const bundle = assetPath('duckdb/index.cjs');
  const load = createRequire(bundle);
  try {
    if (existsSync(bundle)) return load(bundle) as DuckDb;
    const bindings = createRequire(load.resolve('@duckdb/node-api'))('@duckdb/node-bindings') as typeof Bindings;
    return { api: load('@duckdb/node-api') as typeof Api, bindings };
  } catch (error) {
    const wayOut = existsSync(bundle)
      ? 'Pack the extension on this platform, with "npm run package"'
      : 'Install Shadertap with its optional packages, or run "npm install @duckdb/node-api" beside it';
    throw new DebugError(
      `Queries need DuckDB, which cannot be loaded on ${process.platform}-${process.arch}: ${(error as Error).message.split('\n')[0]}. ${wayOut}. Everything else works without it.`,
    );
  }
}
