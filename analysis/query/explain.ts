/** The answer to `EXPLAIN`. */
import type { Database } from './database.js';
import type { PlannedPass } from './pipeline.js';
import { DRAW, FRAME } from './tables/catalog.js';
import { TEXT, type Cells } from './types.js';

const TEXTS = {
  table: (pass) => pass.tables,
  pass: (pass) => pass.title,
  columns: (pass) => pass.columns.join(', '),
  replays: (pass) => pass.replays,
} satisfies Record<string, (pass: PlannedPass) => string>;

/** Gives the notes that go with the table. */
export async function listPasses(database: Database, table: string, passes: readonly PlannedPass[]): Promise<string[]> {
  const columns = [FRAME, DRAW, ...Object.keys(TEXTS).map((name) => ({ name, type: TEXT }))];
  const cells = new Map<string, Cells>([
    [FRAME.name, { channels: [passes.map(({ call }) => call.frame)] }],
    [DRAW.name, { channels: [passes.map(({ call }) => call.draw!)] }],
    ...Object.entries(TEXTS).map(([name, textOf]) => [name, { channels: [passes.map(textOf)] }] as const),
  ]);
  await database.create(table, columns);
  await database.append(table, columns, { count: passes.length, cells });
  return passes.length > 0
    ? []
    : ['No replay is needed: the query reads no draw, or its columns have all been read before.'];
}
