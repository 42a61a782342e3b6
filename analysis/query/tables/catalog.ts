/** The pipeline's tables, and the columns that they have whatever the shaders are. */
import { INT, numeric } from '../../../glsl/types.js';
import { BIGINT, TEXT, type Column } from '../types.js';

export const XY: Column = { name: 'xy', type: numeric('int', 2) };
export const [FRAME, DRAW, PRIMITIVE, VERTEX, LAYER] = ['frame', 'draw', 'primID', 'vertID', 'layer'].map(
  (name): Column => ({ name, type: INT }),
);
export const STATE: Column = { name: 'stateID', type: BIGINT };
export const SAMPLER: Column = { name: 'sampler', type: TEXT };

/** Tables of one `store` have the same rows, so their columns are read together. A table always has its `keys`. */
export const TABLES = {
  App: { store: 'calls', keys: [] },
  GL: { store: 'calls', keys: [] },
  Prims: { store: 'primitives', keys: [PRIMITIVE] },
  Verts: { store: 'vertices', keys: [VERTEX] },
  SVerts: { store: 'vertices', keys: [VERTEX] },
  Frags: { store: 'fragments', keys: [XY, LAYER] },
  SFrags: { store: 'fragments', keys: [XY, LAYER] },
  FB: { store: 'pixels', keys: [XY] },
  Texels: { store: 'texels', keys: [SAMPLER, XY, LAYER] },
} as const;

export type TableName = keyof typeof TABLES;
export type StoreName = Exclude<(typeof TABLES)[TableName]['store'], 'calls'>;
export const TABLE_NAMES = Object.keys(TABLES) as TableName[];

/** Every table says with these which call a row belongs to. */
export const CALL_COLUMNS = [STATE, FRAME, DRAW];
/** The paper's names for two of them. */
export const SYNONYMS = { frameID: FRAME, blockID: DRAW };
export const CALL_KEYS = [...CALL_COLUMNS.map(({ name }) => name), ...Object.keys(SYNONYMS)];

/** What a click on a row needs, from the least telling to the most. */
export const ROW_KEYS = ['stateID', 'primID', 'vertID', 'layer', 'xy'];

/** A call's `stateID` is its frame times this, plus its place in the frame. */
export const MOST_CALLS = 1_000_000;

export function tableNamed(name: string): TableName | undefined {
  return TABLE_NAMES.find((table) => table.toLowerCase() === name.toLowerCase());
}

export const CALL_TABLES = ['GL', 'App'] as const;

export function isOfDraws(table: TableName): boolean {
  return TABLES[table].store !== 'calls';
}
