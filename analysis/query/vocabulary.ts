/** What an editor offers while a query is typed. It needs neither DuckDB nor a replay. */
import type { MarkedShader } from '../../glsl-instrument/sites.js';
import { FUNCTION_NAMES } from './language/functions.js';
import { ownCallColumns } from './tables/calls.js';
import { CALL_COLUMNS, TABLE_NAMES, TABLES, type TableName } from './tables/catalog.js';
import { Lines } from './tables/lines.js';

export interface Vocabulary {
  /** Each table's columns. */
  readonly tables: Readonly<Record<string, readonly string[]>>;
  readonly functions: readonly string[];
  readonly examples: readonly { readonly title: string; readonly text: string }[];
}

export interface KnownShader {
  readonly marked: MarkedShader;
  readonly mainPath?: string;
}

export function vocabularyOf(
  shaders: readonly KnownShader[],
  state: readonly string[],
  userTables: readonly string[],
): Vocabulary {
  const ofStage = (stage: string): KnownShader[] =>
    shaders.filter(({ marked }) => marked.shader.dialect.stage === stage);
  const variables = (some: readonly KnownShader[], ...storages: string[]): string[] =>
    some.flatMap(({ marked }) =>
      marked.shader.variables
        .filter(
          ({ storage, type, isBuiltin, span }) =>
            storages.includes(storage) && type.kind === 'numeric' && !isBuiltin && !span?.file.generated,
        )
        .map(({ name }) => name),
    );
  const atLines = (some: readonly KnownShader[]): string[] =>
    some.flatMap(({ marked, mainPath }) => new Lines(marked, mainPath).names);
  const [vertex, fragment] = ['vertex', 'fragment'].map(ofStage);
  const [attributes, fragmentLines] = [variables(vertex, 'input'), atLines(fragment)];
  const ofFragments = ['primID', 'depth', 'gl_FragCoord', 'gl_FrontFacing', ...variables(fragment, 'input')];
  const shaded = [...ofFragments, 'rgb', 'rgba', ...variables(fragment, 'output'), ...fragmentLines];
  const own: Record<TableName, readonly string[]> = {
    App: ownCallColumns('App'),
    GL: [...ownCallColumns('GL'), ...variables(shaders, 'uniform'), 'Texture[0]', ...state],
    Prims: ['vertID0', 'vertID1', 'vertID2', 'mode'],
    Verts: ['coord', ...attributes],
    SVerts: ['coord', 'gl_Position', ...variables(vertex, 'input', 'output'), ...atLines(vertex)],
    Frags: ofFragments,
    SFrags: [...shaded, 'discarded'],
    FB: [...shaded, 'stencil'],
    Texels: ['unit', 'texture', 'rgb', 'rgba'],
  };
  const columnsOf = (table: TableName): string[] => [
    ...new Set([...[...TABLES[table].keys, ...CALL_COLUMNS].map(({ name }) => name), ...own[table]]),
  ];
  const ofMainFile = fragmentLines.filter((name) => /^\w+:\d+$/.test(name));
  const variable = ofMainFile.find((name) => /^n(ormal)?:/i.test(name)) ?? ofMainFile.at(0);
  const normal = attributes.find((name) => /norm/i.test(name));
  const position = attributes.find((name) => /pos/i.test(name)) ?? attributes.at(0) ?? 'coord';
  const examples = Object.entries({
    'A variable in every fragment': variable && `SELECT xy, ${variable} FROM SFrags`,
    Overdraw: 'SELECT xy, count(*) AS fragments FROM Frags GROUP BY xy',
    'The primitive at each pixel': 'SELECT xy, primID, rgb FROM FB',
    'The largest primitives':
      'SELECT draw, primID, count(*) AS fragments FROM Frags\nGROUP BY ALL ORDER BY fragments DESC',
    'Vertices in space': `SELECT vertID, ${position}${normal ? `, ${normal}` : ''} FROM Verts`,
    'A view that follows the frames':
      'CREATE VIEW overdraw AS\nSELECT xy, count(*) AS fragments FROM Frags GROUP BY xy',
    'Vertices outside the view':
      'SELECT vertID, gl_Position FROM SVerts\nWHERE any(greaterThan(abs(gl_Position.xyz), gl_Position.w))',
    'Calls by name': 'SELECT command, count(*) AS calls FROM GL GROUP BY command ORDER BY calls DESC',
    'Changes of program': 'WHEN CHANGED(GL.CURRENT_PROGRAM)\nSELECT CURRENT_PROGRAM, App.site FROM GL, App',
  });
  return {
    tables: Object.fromEntries([
      ...TABLE_NAMES.map((table) => [table, columnsOf(table)] as const),
      ...userTables.map((name) => [name, []] as const),
    ]),
    functions: [...FUNCTION_NAMES, 'CHANGED', 'TIME', 'count', 'sum', 'avg', 'abs', 'floor', 'isnan'],
    examples: examples.flatMap(([title, text]) => (text ? [{ title, text }] : [])),
  };
}
