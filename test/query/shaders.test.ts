import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { shaderFileSource } from '../../analysis/query/sources/shader-file.js';
import { startHost } from '../../debugger/hosts/start-host.js';
import { parseLaunchConfig } from '../../debugger/launch-config.js';
import { Target } from '../../debugger/target.js';
import { ES3, folderWith, HEADS } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { range, useQueries } from '../support/query.js';

const quiet = () => {};

function useShaders(hostFields, megabytes) {
  const rows = useQueries(megabytes);
  let host;
  beforeAll(
    async () => (host = await (await startHost(parseLaunchConfig({ program: '-', ...hostFields }, quiet))).connected),
  );
  afterAll(() => host?.close());
  /** Gives a function that runs GQL on the first of the files. */
  return async (source, fields = {}, frames = [0]) => {
    const files = typeof source === 'string' ? { 'main.frag': source } : source;
    const config = parseLaunchConfig(
      { program: folderWith(files)(Object.keys(files)[0]), size: [4, 1], ...fields },
      quiet,
    );
    const own = shaderFileSource(await Target.on(host, config, quiet), frames);
    const query = (gql, options) => rows(own, gql, options);
    const values = async (gql) => (await query(gql)).map(Object.values);
    return Object.assign(query, { values, requests: () => ({ ...host.counts }) });
  };
}

/** Triangles that each cover the whole frame, at one depth. */
function stack(count, head) {
  const [input, output] = head.includes('300') ? ['in', 'out'] : ['attribute', 'varying'];
  const attributes = {
    position: range(count).flatMap(() => [-1, -1, 3, -1, -1, 3]),
    tag: range(count).flatMap((tag) => [tag, tag, tag]),
  };
  const files = {
    'main.frag': `${head}\n${input === 'in' ? 'in' : output} float vTag;\nvoid main() { if (abs(vTag - 1.0) < 0.5) discard; color = vec4(vTag); }`,
    'main.vert': `${head.split('\n')[0]}\n${input} vec2 position; ${input} float tag; ${output} float vTag;
void main() { vTag = tag; gl_Position = vec4(position, 0.0, 1.0); }`,
  };
  return [
    files,
    { size: [2, 1], pipeline: { depthTest: true }, mesh: { mode: 'triangles', count: count * 3, attributes } },
  ];
}

describeWith('anyBrowser', 'queries of a shader file', () => {
  const open = useShaders({}, 48);

  describe.each(HEADS)('in %s', (_, head) => {
    test('a variable is as its line leaves it, at any iteration, and NULL where it is not reached', async () => {
      const query = await open({
        'main.frag': `${head}
#include "lib/twice.glsl"
struct Pair { int whole; mat2 turn; };
void main() {
  int x = int(gl_FragCoord.x);
  float sum = 0.5, Sum = -1.0;
  for (int i = 0; i < 4; i++) {
    if (i >= x) break;
    sum += twice(float(i + 1));
  }
  vec2 part; part.y = sum;
  if (x == 1) sum = 100.0;
  Pair pair = Pair(x * 1000003, mat2(1.0, 2.0, 3.0, sum));
  if (x == 2) discard;
  color = vec4(sum, Sum, pair.turn[0]) + part.y * 0.0;
}`,
        'lib/twice.glsl': 'float twice(float value) {\n  float doubled = value * 2.0;\n  return doubled;\n}',
      });
      const columns = {
        'sum:8': [0.5, 0.5, 0.5, 0.5],
        'Sum:8': [-1, -1, -1, -1],
        'sum:11': [null, 2.5, 6.5, 12.5],
        'sum:11@2': [null, null, 6.5, 6.5],
        'i:10': [0, 1, 2, 3],
        'i:9@3': [null, null, 2, 2],
        'doubled:twice.glsl:2@3': [null, null, null, 6],
        'doubled:"lib/twice.glsl":3#1': [null, 2, 2, 2],
        'part:13': [
          [null, 0.5],
          [null, 2.5],
          [null, 6.5],
          [null, 12.5],
        ],
        'sum:14': [0.5, 100, 6.5, 12.5],
        'pair.whole:15': [0, 1000003, 2000006, 3000009],
        'pair.turn:15[1]': [
          [3, 0.5],
          [3, 100],
          [3, 6.5],
          [3, 12.5],
        ],
        'x:17': [0, 1, null, 3],
        discarded: [false, false, true, false],
        rgba: [[0.5, -1, 1, 2], [100, -1, 1, 2], null, [12.5, -1, 1, 2]],
      };
      const rows = await query.values(`SELECT ${Object.keys(columns)} FROM SFrags ORDER BY xy`);
      expect(Object.fromEntries(Object.keys(columns).map((name, at) => [name, rows.map((row) => row[at])]))).toEqual(
        columns,
      );
      expect(await query.values('SELECT sum:8, Sum:8 FROM (SELECT sum:8, Sum:8 FROM SFrags) LIMIT 1')).toEqual([
        [0.5, -1],
      ]);
    });

    // A stencil buffer counts to 255.
    test.each([5, head === ES3 ? 260 : 40])('%i coplanar triangles each give their fragments', async (count) => {
      const query = await open(...stack(count, head));
      expect(
        await query.values(
          'SELECT layer, primID, round(vTag), discarded FROM SFrags WHERE xy == (1, 0) ORDER BY layer',
        ),
      ).toEqual(range(count).map((tag) => [tag, tag, tag, tag === 1]));
      if (count > 5) return;
      expect(await query.values('SELECT primID, round(rgb.r) FROM FB WHERE xy.x = 0')).toEqual([[0, 0]]);
      expect(
        await query.values(
          'SELECT primID, sum(tag), max(gl_Position) FROM Prims JOIN SVerts ON vertID IN (vertID0, vertID1, vertID2) WHERE primID = 4 GROUP BY 1',
        ),
      ).toEqual([[4, 12, [3, 3, 0, 1]]]);
    });
  });

  test("each of a sphere's fragments lies in its primitive's triangle", async () => {
    const query = await open(`${ES3}\nin vec3 vNormal;\nvoid main() { color = vec4(vNormal, 1.0); }`, {
      mesh: 'sphere',
      size: [48, 48],
    });
    const [[fragments, outside, layers]] = await query.values(`
      CREATE TABLE screen AS SELECT vertID, (gl_Position.xy / gl_Position.w + 1) * 24 AS p FROM SVerts;
      WITH sides AS (
        SELECT layer, a.p - xy - 0.5 AS a, b.p - xy - 0.5 AS b, c.p - xy - 0.5 AS c
        FROM Frags JOIN Prims USING (primID), screen a, screen b, screen c
        WHERE a.vertID = vertID0 AND b.vertID = vertID1 AND c.vertID = vertID2)
      SELECT count(*), count(*) FILTER (any(lessThan(areas, -0.2)) AND any(greaterThan(areas, 0.2))), max(layer) + 1
      FROM (SELECT layer, vec3(a.x * b.y - a.y * b.x, b.x * c.y - b.y * c.x, c.x * a.y - c.y * a.x) AS areas FROM sides)`);
    expect([fragments > 1000, outside, layers]).toEqual([true, 0, 2]);
  });

  test('vectors, matrices and functions are as in GLSL, and the rest as in SQL', async () => {
    const query = await open(`${ES3}\nvoid main() { color = vec4(1.0); }`);
    const table = {
      'vec3(1, 2, 3).zyx * 2 - 1': [5, 3, 1],
      'vec4(vec2(1, 2), 3, 4)[2]': 3,
      'mat2(1, 2, 3, 4) * vec2(1, 10)': [31, 42],
      'vec2(1, 10) * mat2(1, 2, 3, 4)': [21, 43],
      'mat2(1, 2, 3, 4) * mat2(0, 1, 1, 0)': [3, 4, 1, 2],
      'transpose(mat3x2(1, 2, 3, 4, 5, 6))': [1, 3, 5, 2, 4, 6],
      'inverse(mat2(1, 2, 3, 4))': [-2, 1, 1.5, -0.5],
      'determinant(mat4(2))': 16,
      'mat3(mat2(2))[2]': [0, 0, 1],
      'cross((1, 0, 0), (0, 1, 0))': [0, 0, 1],
      'normalize(vec2(3, 4))': [0.6, 0.8],
      'distance(vec2(1, 1), (4, 5)) + dot(vec2(1, 2), vec2(3, 4))': 16,
      'reflect(vec2(1, -1), vec2(0, 1))': [1, 1],
      'clamp(vec3(-1, 0.5, 2), 0, 1)': [0, 0.5, 1],
      'mix(vec2(0, 4), vec2(4, 8), 0.25)': [1, 5],
      'smoothstep(0, 4, 1) + step(2, 3) + fract(-0.25) + mod(-1, 4)': 0.15625 + 1 + 0.75 + 3,
      'vec3(sqrt(-1), log(0), log(exp(2)))': ['NaN', '-Inf', 2],
      "[length(-2), length(-0.5), length(float(-3)), length([7]), length('-12'), length(NULL)]": [
        2,
        0.5,
        3,
        1,
        3,
        null,
      ],
      'min(vec2(1, 5), 3)': [1, 3],
      'max(NULL, 3)': null,
      'ivec2(-1.7, 2.7) + int(1.9)': [0, 3],
      '[vec2(1, 9) > (0, 10), vec2(1, 9) != (1, 8), vec2(1, 9) == (1, 9), !(1 == 2), vec2(1, 9) BETWEEN 0 AND 5]': [
        false,
        true,
        true,
        true,
        false,
      ],
      '(SELECT avg(xy) FROM Frags)': [1.5, 0],
      '(SELECT max(vec2(xy.x, -xy.x)) FROM Frags)': [3, 0],
      '(SELECT list(d.x) FROM (SELECT xy * xy - lag(xy) OVER (ORDER BY xy) AS d FROM Frags))': [null, 1, 3, 7],
      "length('abc') + len([1, 2, 3][1:2]) + {a:1}.a + list_sum([x * 2 FOR x IN [1, 2]])": 12,
      '(1, 9) > (0, 10) AND 3 = ANY (SELECT xy.x FROM Frags)': true,
      '(1 > 2) || (2 > 1)': true,
      'true || false && false': true,
      '1 == 2 || !false': true,
      "'a' || 'b' = 'ab'": true,
      "'a' || 'b'": 'ab',
      '(SELECT max(xy.x.sqrt().floor()) FROM Frags)': 1,
      '(SELECT list(column_name) FROM (DESCRIBE Prims))[-1]': 'vertID2',
      '9007199254740993': '9007199254740993',
      '(WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 4) SELECT sum(n) FROM r)': 10,
    };
    expect(await query(`SELECT ${Object.keys(table).map((text, at) => `${text} AS c${at}`)}`)).toEqual([
      Object.fromEntries(Object.values(table).map((value, at) => [`c${at}`, value])),
    ]);
    expect(await query('SELECT xy.x, count(*), length( xy ) FROM Frags WHERE xy.x = 3 GROUP BY xy')).toEqual([
      { x: 3, 'count(*)': 1, 'length( xy )': 3 },
    ]);
    expect(Object.keys((await query('SELECT * FROM SFrags, GL'))[0]).join(' ')).toBe(
      'stateID frame draw xy layer primID color command arguments time',
    );
  });

  test('only the named columns are fetched, together, and once', async () => {
    const query = await open(
      `${ES3}\nvoid main() {\n vec4 a = gl_FragCoord;\n vec4 b = a * 2.0;\n mat4 c = mat4(b.x);\n color = c * a; }`,
    );
    const peels = async (gql) => {
      const before = query.requests().peel ?? 0;
      return [await query.values(gql), query.requests().peel - before || 0];
    };
    const plan = (gql) =>
      query(`EXPLAIN ${gql}`).then((rows) => rows.slice(1).map(({ columns, replays }) => [columns, replays]));
    expect(await peels('SELECT count(*) FROM SFrags')).toEqual([[[4]], 0]);
    expect(await plan('SELECT a:5, b:6 FROM SFrags')).toEqual([['a:5, b:6', '1 for each layer']]);
    expect(await peels('SELECT sum((a:5).x + (b:6).x) FROM SFrags')).toEqual([[[24]], 1]);
    expect(await peels('SELECT max(b:6.x) FROM SFrags')).toEqual([[[7]], 0]);
    expect(await plan('SELECT a:5, c:7 FROM SFrags')).toEqual([['c:7', '2 for each layer']]);
    expect(await peels('SELECT c:7[3].w - a:5.x FROM SFrags')).toEqual([[[0.5], [1.5], [2.5], [3.5]], 1]);
    expect(await peels('WHEN draw > 0 SELECT color FROM SFrags')).toEqual([[], 0]);
  });

  test('a view is computed for each frame alone', async () => {
    const query = await open(
      `${ES3}\nuniform int iFrame;\nvoid main() {\n int n = iFrame;\n color = vec4(n); }`,
      {},
      [0, 1, 2],
    );
    expect(
      await query.values('CREATE VIEW total AS SELECT sum(n:6) AS n FROM SFrags; SELECT HISTORY * FROM total'),
    ).toEqual([
      [0, 0],
      [1, 4],
      [2, 8],
    ]);
    expect(await query.values('SELECT * FROM total')).toEqual([[8]]);
    expect(await query.values('SELECT sum(n:6) FROM SFrags')).toEqual([[12]]);
    const sparse =
      'CREATE VIEW v AS WHEN iFrame == 1 SELECT color FROM SFrags LIMIT 1; SELECT HISTORY frameID, color.r FROM v';
    expect(await query.values(sparse)).toEqual([[1, 1]]);
    await expect(query('DROP VIEW total; FROM total')).rejects.toThrow('there is no table total');
  });

  test('an invocation that does not end has no values, and the query says so', async () => {
    const query = await open(
      `${ES3}\nvoid main() {\n float n = 0.0;\n while (gl_FragCoord.x > 3.0 || n < 5000.0)\n n += 1.0;\n color = vec4(n); }`,
      { loopLimit: 20_000 },
    );
    const rows = await query('SELECT n:7 AS n FROM SFrags');
    expect([rows.map(({ n }) => n), rows.notes]).toEqual([
      [5000, 5000, 5000, null],
      [expect.stringContaining('loopLimit')],
    ]);
  });

  test("a mistake is shown at its place in the user's text, with the nearest name", async () => {
    const query = await open(`${ES3}\nvoid main() {\n vec3 normal = gl_FragCoord.xyz;\n\n color = normal.xyzz; }`);
    const table = [
      [
        "SELECT 'é' == 'é' && true,\n  normal:5, colr FROM SFrags",
        'query:2:13: there is no column colr in SFrags. Did you mean "color"?\n    normal:5, colr FROM SFrags\n              ^^^^',
      ],
      ['SELECT normal FROM SFrags', '1:8: there is no column normal in SFrags. Did you mean "normal:5"?'],
      [
        'SELECT normal:6 FROM SFrags',
        '1:8: no statement that can run stands on line 6 of main.frag. Did you mean "normal:5"?',
      ],
      ['SELECT normal:5@2 FROM SFrags', '1:8: line 5 of main.frag is in no loop'],
      ['SELECT normal:mian.frag:5 FROM SFrags', 'Did you mean "main.frag"?'],
      ['SELECT normal:5 FROM Frags', 'is a column of SFrags'],
      ['SELECT xy, normal: 5 FROM SFrags', '1:12: write normal:5 with no space'],
      ['SELECT layer + 2147483647 + 1 FROM Frags', `\n  ${'^'.repeat(40)}`],
      ['SELECT xy FROM SFrag', '1:16: there is no table SFrag. Did you mean "SFrags"?'],
      ['SELECT 1 + (normal:5).w FROM SFrags', '1:13: a vector of 3 has no .w'],
      ['SELECT normal:5 + color FROM SFrags', '1:17: a vector of 3 does not go with a vector of 4'],
      [
        "SELECT 'é', normal:5 * 2, normalise(color) FROM SFrags",
        '1:27: there is no function normalise. Did you mean "normalize"?',
      ],
      ['SELECT length(color), layer FROM SFrags GROUP BY color', '1:23: column "layer" must appear in the GROUP BY'],
      ["SELECT 'ééé', normal:5 FROM SFrags WHERE && 1", '1:42: && cannot come here'],
      ['SELECT xy FROM', '1:15: the query ends too early'],
      ['WHEN GL.VIEWPROT.x > 0 SELECT xy FROM FB', '1:6: there is no column VIEWPROT in GL. Did you mean "VIEWPORT"?'],
      ['EXPLAIN SELECT colr FROM FB', '1:16: there is no column colr'],
      ['CREATE TABLE t AS SELECT 0; WHEN draw IN (FROM t) FROM FB', '1:48: WHEN can read only a table'],
      ['SELECT (xy FROM FB', '1:8: this ( is never closed'],
      ['CREATE TABLE fb AS SELECT 1', "1:14: fb is one of the pipeline's own names"],
      ['CREATE VIEW v AS FROM v', 'would rest on itself'],
      ['DELETE FROM SFrags', '1:1: a statement is a SELECT'],
      [' ; ', 'there is no query'],
    ];
    const messages = [];
    for (const [gql] of table) messages.push(await query(gql).then(String, ({ message }) => message));
    expect(messages).toEqual(table.map(([, part]) => expect.stringContaining(part)));
  });

  test('more rows than fit in memory spill, what cannot spill is refused, and any query can be cancelled', async () => {
    const query = await open(`${ES3}\nvoid main() {\n mat4 m = mat4(gl_FragCoord.x);\n color = m[0]; }`, {
      size: [1024, 600],
    });
    const stopping = new AbortController();
    const progress = (fraction) => fraction > 0 && stopping.abort();
    const gql = 'SELECT count(*), sum(m:5[3].w) FROM SFrags';
    await expect(query(gql, { signal: stopping.signal, progress })).rejects.toThrow(/abort/);
    // Its 25 numbers a row come to 61 MB, and the limit is 48.
    expect(await query.values(gql)).toEqual([[1024 * 600, 1024 * 600 * 512]]);
    await expect(query('SELECT len(list(range)) FROM range(100000000)')).rejects.toThrow(
      'too large for its limit of 48 MB',
    );
    const endless = query('SELECT count(*) FROM range(1000000000000) WHERE range % 7 = 9', {
      signal: AbortSignal.timeout(200),
    });
    await expect(endless).rejects.toThrow(/abort/);
  });
});

describeWith('native', 'queries on the native host', () => {
  const open = useShaders({ host: 'native' });

  test('layers and primitives in desktop GLSL', async () => {
    const [files, fields] = stack(40, ES3);
    const desktop = Object.entries(files).map(([name, text]) => [name, text.replace('300 es', '330')]);
    const query = await open(Object.fromEntries(desktop), fields);
    expect(
      await query.values('SELECT count(*), count(*) FILTER (primID = layer AND round(vTag) = layer) FROM SFrags'),
    ).toEqual([[80, 80]]);
  });

  test('the members of uniform blocks are columns of GL', async () => {
    const query = await open(
      `#version 330\nout vec4 color;\nlayout(std140) uniform Look { float gains[2]; } look;\nvoid main() { color = vec4(look.gains[1]); }`,
      { uniforms: { 'look.gains': [3, 4] } },
    );
    expect(await query.values('SELECT Look.gains[1] FROM GL')).toEqual([[4]]);
  });

  test("a geometry shader's fragments belong to its input primitive", async () => {
    const query = await open(
      {
        'main.frag': '#version 330\nout vec4 color;\nvoid main() { color = vec4(1.0); }',
        'main.vert': '#version 330\nin float position;\nvoid main() { gl_Position = vec4(position, 0.0, 0.0, 1.0); }',
        'main.geom': `#version 330\nlayout(points) in; layout(points, max_vertices = 2) out;
void main() { for (int i = 0; i < 2; i++) { gl_Position = gl_in[0].gl_Position + vec4(0.5 * i, 0, 0, 0); EmitVertex(); } }`,
      },
      { mesh: { mode: 'points', count: 2, attributes: { position: [-0.75, -0.25] } } },
    );
    expect(await query.values('SELECT xy.x, primID FROM Frags ORDER BY ALL')).toEqual([
      [0, 0],
      [1, 0],
      [1, 1],
      [2, 1],
    ]);
  });
});
