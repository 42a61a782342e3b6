import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { shadertap } from '../support/application.js';
import { CLI, ES3, folderWith, lineOf, ROOT } from '../support/files.js';
import { builtSample, runPlainly } from '../support/native.js';
import { describeWith } from '../support/needs.js';

const RAMP = {
  'a.frag': `${ES3}\nvoid main() {\n  vec2 p = gl_FragCoord.xy * vec2(-0.1, 1.0);\n  color = p.xyxy;\n}`,
  'kept.csv': 'kept',
};

describeWith('anyBrowser', 'shadertap query', () => {
  test('writes a table, CSV that holds no formula, and Parquet', async () => {
    const path = folderWith(RAMP);
    const run = (gql, ...flags) => shadertap(['query', path('a.frag'), gql, '--size', '2,1', ...flags]);
    const gql = `SELECT p:5, ['=1+1', ' @a,"b"'][xy.x + 1] AS "+text" FROM SFrags`;
    const [table, csv] = await Promise.all([run(gql), run(gql, '--format', 'csv')]);
    expect(table.stdout).toBe('p:5               +text\nvec2(-0.05, 0.5)  =1+1\nvec2(-0.15, 0.5)   @a,"b"\n2 rows\n');
    expect(csv.stdout).toBe(`p:5.x,p:5.y,'+text\r\n-0.05,0.5,'=1+1\r\n-0.15,0.5,"' @a,""b"""\r\n`);

    const [, failed, misused] = await Promise.all([
      run(gql, '-o', path('out.parquet')),
      run('SELECT FROM', '-o', path('kept.csv')),
      run(gql, '--format', 'parquet'),
    ]);
    const connection = await (await DuckDBInstance.create()).connect();
    const read = await connection.runAndReadAll(`SELECT "p:5".y, "+text" FROM '${path('out.parquet')}'`);
    expect(read.getRows()).toEqual([
      [0.5, '=1+1'],
      [0.5, ' @a,"b"'],
    ]);
    expect([failed.status, readFileSync(path('kept.csv'), 'utf8'), misused.status]).toEqual([1, 'kept', 2]);
  });

  test.each([
    ['UTF-16', Buffer.from(`\uFEFFSELECT 'é' AS a\r\n`, 'utf16le'), false],
    ['Windows-1252, with a notice', Buffer.from(`SELECT 'é' AS a`, 'latin1'), true],
  ])('reads standard input in %s', (_, input, isGuessed) => {
    const args = [CLI, 'query', folderWith(RAMP)('a.frag'), '-', '--json'];
    const { stdout, stderr } = spawnSync(process.execPath, args, { input });
    expect([JSON.parse(stdout), stderr.includes('read as Windows-1252')]).toEqual([[{ a: 'é' }], isGuessed]);
  });

  test('refuses a NUL, at which DuckDB would stop reading', () => {
    const args = [CLI, 'query', folderWith(RAMP)('a.frag'), '-'];
    const { status, stderr } = spawnSync(process.execPath, args, { input: 'SELECT count(*)\0 FROM Frags' });
    expect([status, String(stderr)]).toEqual([1, expect.stringContaining('query:1:16: there is a NUL character')]);
  });

  test('with no DuckDB it says so, and other commands work', async () => {
    const path = folderWith(RAMP);
    for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), path(name), { recursive: true });
    const run = async (...args) => {
      const child = spawn(process.execPath, [path('dist/cli.js'), ...args], { env: { ...process.env, NODE_PATH: '' } });
      const [said, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
      return [status, said.join('')];
    };
    expect(await run('query', path('a.frag'), 'SELECT 1')).toEqual([
      1,
      expect.stringMatching(/^Queries need DuckDB, .*Everything else works/),
    ]);
    expect((await run('check', path('a.frag')))[0]).toBe(0);
  });

  test('overdraw equals an additive count on a three.js scene, live and from its trace', async () => {
    // Each material adds 1/255 to red. The planes are coplanar, both within one draw and across two.
    const path = folderWith({
      'index.html': `<script type="importmap">{"imports": {"three": "./three/three.module.js"}}</script><script type="module" src="main.js"></script>`,
      'main.js': `import * as THREE from 'three';
const renderer = new THREE.WebGLRenderer();
renderer.setSize(96, 64);
renderer.outputColorSpace = THREE.LinearSRGBColorSpace;
const adding = (side) => new THREE.MeshBasicMaterial({ color: new THREE.Color(1 / 255, 0, 0), side, depthTest: false, forceSinglePass: true,
  blending: THREE.CustomBlending, blendSrc: THREE.OneFactor, blendDst: THREE.OneFactor });
const planes = new THREE.InstancedMesh(new THREE.PlaneGeometry(2, 2, 3, 3), adding(THREE.FrontSide), 3);
for (let at = 0; at < 3; at++) planes.setMatrixAt(at, new THREE.Matrix4().makeRotationZ(at / 3));
const scene = new THREE.Scene().add(planes, new THREE.Mesh(new THREE.PlaneGeometry(3, 1), adding(THREE.FrontSide)),
  new THREE.Mesh(new THREE.TorusKnotGeometry(1, 0.3), adding(THREE.DoubleSide)), new THREE.Mesh(new THREE.SphereGeometry(1.2), adding(THREE.FrontSide)));
const camera = new THREE.PerspectiveCamera(45, 1.5, 0.1, 20);
camera.position.set(1, 1, 4);
camera.lookAt(0, 0, 0);
renderer.render(scene, camera);
const [gl, bytes] = [renderer.getContext(), new Uint8Array(96 * 64 * 4)];
gl.readPixels(0, 0, 96, 64, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
console.log('counts ' + JSON.stringify([...bytes.filter((_, at) => at % 4 === 0)]));`,
    });
    cpSync(join(ROOT, 'node_modules/three/build'), path('three'), {
      recursive: true,
      filter: (name) => /(build|three\.(module|core)\.js)$/.test(name),
    });
    const gql =
      'SELECT xy, count(*) AS n, count(DISTINCT (draw, primID)) AS primitives, count(rgba) AS shaded FROM SFrags GROUP BY xy';
    const [live] = await Promise.all([
      shadertap(['query', path('index.html'), gql, '--json']),
      shadertap(['record', path('index.html'), '--frames', '1', '-o', path('a.sttrace')]),
    ]);
    const blended = JSON.parse(/counts (.*)/.exec(live.stderr)[1]);
    expect(Math.max(...blended)).toBeGreaterThan(8);
    const traced = await shadertap(['query', path('a.sttrace'), gql, '--json']);
    for (const rows of [live.json(), traced.json()]) {
      for (const column of ['n', 'primitives', 'shaded']) {
        const counts = blended.map(() => 0);
        for (const row of rows) counts[row.xy[1] * 96 + row.xy[0]] = row[column];
        expect(counts).toEqual(blended);
      }
    }
  });

  test("the sample's inverted normals are found, and are those of its mirrored half", async () => {
    const gql = `WITH ring AS (SELECT frameID, vertID, dot(normal, position - vec3(normalize(position.xy), 0)) < 0 AS isInverted FROM Verts)
      SELECT HISTORY frameID, min(vertID) AS first, count(*) AS n FROM ring WHERE isInverted GROUP BY frameID ORDER BY frameID`;
    const { json } = await shadertap(
      ['query', join(ROOT, 'samples/normals/index.html'), gql, '--frame', '1', '--json'],
      { cwd: ROOT },
    );
    const half = 24 * 16 * 6;
    expect(json()).toEqual([0, 1].map((frameID) => ({ frameID, first: half, n: half })));
  });
});

describeWith('nativePrograms', 'shadertap query on a native program', () => {
  test('its calls have their sites, and its fragments are those that its own occlusion query counts', async () => {
    const path = builtSample();
    const gql = 'SELECT command, site, turn, count(*) AS n FROM Frags, GL, App GROUP BY ALL ORDER BY site';
    const { json, stderr } = await shadertap(['query', path('stars'), gql, '--frame', '1', '--json'], { cwd: path() });
    const line = lineOf(readFileSync(path('stars.c'), 'utf8'), 'glDrawArrays');
    expect(json()).toMatchObject(
      [0, 1].map((draw) => ({ command: 'glDrawArrays', site: `stars.c:${line + draw}`, turn: 0.25 })),
    );
    expect(stderr).toContain(`frame 1: ${json()[0].n + json()[1].n} samples`);
    expect(runPlainly(path('stars'), [], path())).toContain(stderr.match(/^frame .*\n/gm).join(''));
  });
});
