/** The example queries of "A Relational Debugging Engine for the Graphics Pipeline" (2005), on a paused page. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { debugRow } from '../../analysis/query/debug-row.js';
import { heldDrawSource, wholeFramesSource } from '../../analysis/query/sources/paused.js';
import { pageWith } from '../support/application.js';
import { describeWith } from '../support/needs.js';
import { paused, pixelsIn, range, sorted, useQueries } from '../support/query.js';

const IDENTITY = range(16).map((at) => Number(at % 5 === 0));

/** Moves the line that begins with `→` down to this number. */
const atLine = (line, text) => text.replace('→', '\n'.repeat(line - text.split('→')[0].split('\n').length));

// Of 8×8 pixels, draw 0 covers columns 0-3 with a far quad that faces us, and columns 2-5 with a near one that does not.
// Draw 1 has the far quad again, in columns 4-7.
const path = pageWith(
  atLine(
    41,
    `const gl = context('webgl2');
const made = program(gl, await text('a.vert'), await text('a.frag'));
const quad = (left, z) => [[0, 0], [4, 0], [4, 8], [0, 8]].flatMap(([x, y]) => [(left + x) / 16 + 0.25, y / 16 + 0.25, z]);
attribute(gl, 0, 3, [...quad(0, 0.5), ...quad(2, -0.5)]);
attribute(gl, 1, 3, [...Array(4).fill([0, 0, 2]), ...Array(4).fill([0, 0, -4])].flat());
buffer(gl, gl.ELEMENT_ARRAY_BUFFER, new Uint8Array([0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7]));
gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, 2, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array([255, 255, 255, 255, 0, 255, 0, 0]));
gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
gl.enable(gl.DEPTH_TEST); gl.uniformMatrix4fv(gl.getUniformLocation(made, 'projectionMatrix'), false, [${IDENTITY}]);
const [view, lift] = ['modelViewMatrix', 'lift'].map((name) => gl.getUniformLocation(made, name));
const moved = (x) => [4, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1, 0, x, -2, 0, 1];
globalThis.scene = { object: '', get trap() { throw new Error('a getter ran'); } };
function place(x) { gl.uniformMatrix4fv(view, false, moved(x)); }
eachFrame(function drawFrame(frame) {
  scene.object = 'pair';
  place(-2);
  gl.uniform1f(lift, frame);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
→gl.drawElements(gl.TRIANGLES, 12, gl.UNSIGNED_BYTE, 0);
  scene.object = 'single';
  place(-1);
  gl.drawElements(gl.TRIANGLES, 6, gl.UNSIGNED_BYTE, 0);
});`,
  ),
  {
    'a.vert': `#version 300 es
layout(location = 0) in vec3 position; layout(location = 1) in vec3 direction;
uniform mat4 modelViewMatrix, projectionMatrix; uniform float lift;
flat out vec3 vDirection;
void main() {
  vDirection = direction;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  gl_Position.z += lift / 4096.0;
}`,
    'a.frag': atLine(
      37,
      `#version 300 es
precision highp float; flat in vec3 vDirection; uniform sampler2D image; out vec4 color;
void main() {
→vec3 normal = normalize(vDirection);
  color = vec4(normal.z > 0.0, normal.z < 0.0, 0.0, 1.0) * texelFetch(image, ivec2(0), 0);
}`,
    ),
  },
);

const QUADS = [
  { draw: 0, left: 0, first: 0, normal: [0, 0, 1] },
  { draw: 0, left: 2, first: 2, normal: [0, 0, -1] },
  { draw: 1, left: 4, first: 0, normal: [0, 0, 1] },
];
/** A quad's second triangle is above its diagonal. */
const FRAGMENTS = QUADS.flatMap(({ draw, left, first, normal }) =>
  pixelsIn(left, left + 4, 8).map(([x, y]) => ({
    draw,
    xy: [x, y],
    normal,
    primID: first + Number(y + 0.5 > 2 * (x - left + 0.5)),
  })),
);
const FORWARD = FRAGMENTS.filter(({ normal }) => normal[2] > 0);
const CORNERS = [
  [0, 0],
  [4, 0],
  [4, 8],
  [0, 8],
];
const POSITIONS = [
  [0, 0.5],
  [2, -0.5],
].flatMap(([left, z]) => CORNERS.map(([x, y]) => [(left + x) / 16 + 0.25, y / 16 + 0.25, z]));
const moved = (x) => [4, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1, 0, x, -2, 0, 1];

describeWith('anyBrowser', "the paper's queries", () => {
  const rows = useQueries();
  const said = [];
  let application;
  const query = (gql, frames = 1) => rows(wholeFramesSource(application, frames), gql);
  const expectRows = async (gql, expected) =>
    expect(sorted((await query(gql)).map(Object.values))).toEqual(sorted(expected));

  beforeAll(async () => {
    application = await paused({ program: path('index.html'), frame: 1, draw: 0 }, said);
  });
  afterAll(() => application.close(false));

  test('the held draw alone is queried without leaving it', async () => {
    const { session } = application;
    const gql = `SELECT command, App.Stack0, scene.object, GL.modelViewMatrix[3].x AS shift, count(*) AS n, sum((normal:37).z) AS z
      FROM SFrags, GL, App GROUP BY ALL`;
    expect(await rows(heldDrawSource(application), gql)).toEqual([
      { command: 'drawElements', Stack0: 'main.js:42', 'scene.object': 'pair', shift: -2, n: 64, z: 0 },
    ]);
    const seen = await rows(
      heldDrawSource(application),
      'SELECT rgb, count(*) AS n, round(avg(depth), 2) AS z FROM FB GROUP BY rgb ORDER BY n',
    );
    expect(seen).toEqual([
      { rgb: [1, 0, 0], n: 16, z: 0.75 },
      { rgb: [0, 1, 0], n: 32, z: 0.25 },
    ]);
    expect((await application.session.stepOver()) && application.session).toBe(session);
  });

  test('3.2: a variable at a line', () =>
    expectRows(
      'SELECT normal:37 FROM SFrags',
      FRAGMENTS.map(({ normal }) => [normal]),
    ));

  test('3.2: a named table', async () => {
    await query('CREATE TABLE normalTable FROM (SELECT xy, normal:37 FROM SFrags)');
    await expectRows(
      'SELECT xy, (normal:37).z FROM normalTable',
      FRAGMENTS.map(({ xy, normal }) => [xy, normal[2]]),
    );
  });

  test('3.2: forward-facing fragments', () =>
    expectRows(
      'SELECT xy,normal:37 FROM SFrags WHERE (normal:37).z > 0',
      FORWARD.map(({ xy, normal }) => [xy, normal]),
    ));

  test('3.2: their vertices, each draw joined with its own primitives', () =>
    expectRows(
      `SELECT SFrags.normal:37, Prims.vertID0, Prims.vertID1, Prims.vertID2 FROM SFrags,Prims
       WHERE ((normal:37).z > 0) && (SFrags.primID == Prims.primID)`,
      FORWARD.map(({ normal, primID }) => [normal, 0, 1 + primID, 2 + primID]),
    ));

  test('3.3: the object that one line draws', () =>
    expectRows(
      `WHEN App.Stack0=="main.js:42" SELECT GL.ModelViewMatrix*Verts.Coord FROM Verts, GL
       WHERE (coord > (0,0,0)) && (coord < (1,1,1))`,
      CORNERS.map(([x, y]) => [[x / 4 - 1, y / 4 - 1, 0.5, 1]]),
    ));

  test('3.3: the matrices, and where they were set', async () => {
    expect(await query('WHEN CHANGED(GL.ModelViewMatrix) SELECT App.Stack0,GL.ModelViewMatrix FROM GL,App')).toEqual(
      [-2, -1].map((x) => ({ Stack0: 'main.js:15', ModelViewMatrix: moved(x) })),
    );
  });

  test("3.3: an object by the application's globals, with no getter run", async () => {
    await expectRows(`WHEN App.scene.object == 'single' SELECT draw, count(*) FROM Prims GROUP BY draw`, [[1, 2]]);
    await expect(query('SELECT scene.trap FROM App')).rejects.toThrow(/there is no column scene/);
  });

  test('4.4.5: a variable of the fragments that stay', () =>
    expectRows(
      'WHEN draw == 1 SELECT xy, normal:37 FROM FB',
      pixelsIn(6, 8, 8).map((xy) => [xy, [0, 0, 1]]),
    ));

  test('5: vertices', () =>
    expectRows('SELECT vertID,coord FROM Verts', [...POSITIONS.entries(), ...POSITIONS.slice(0, 4).entries()]));

  test('5: the camera', () =>
    expectRows(
      'SELECT modelViewMatrix,projectionMatrix FROM GL',
      [-2, -2, -2, -2, -1, -1].map((x) => [moved(x), IDENTITY]),
    ));

  test('state at each draw', () =>
    expectRows(
      'WHEN IsDrawingCommand(command) SELECT modelViewMatrix, VIEWPORT, DEPTH_TEST, depth_func FROM GL',
      [-2, -1].map((x) => [moved(x), [0, 0, 8, 8], true, 'LESS']),
    ));

  test('5: the triangle and the colour at each pixel that a draw writes', () => {
    const stays = ({ draw, xy: [x], normal }) => (draw === 1 ? x >= 6 : normal[2] < 0 || x < 2);
    return expectRows(
      'SELECT xy,primID,rgb FROM FB',
      FRAGMENTS.filter(stays).map(({ xy, primID, normal }) => [xy, primID, normal[2] > 0 ? [1, 0, 0] : [0, 1, 0]]),
    );
  });

  test('5: a view, and its history', async () => {
    const at = (frame) =>
      [
        [POSITIONS, -2],
        [POSITIONS.slice(0, 4), -1],
      ].flatMap(([some, shift]) => some.map(([x, y, z]) => [4 * x + shift, 4 * y - 2, z + frame / 4096, 1]));
    const latest = await query('CREATE VIEW VertHistory FROM (SELECT coord FROM SVerts)', 3);
    const last = application.hold.event.frame;
    expect(latest.map(({ coord }) => coord.map(Math.fround))).toEqual(at(last));
    const history = await query('SELECT HISTORY frameID,coord FROM VertHistory');
    expect(history.map((row) => ({ ...row, coord: row.coord.map(Math.fround) }))).toEqual(
      [last - 2, last - 1, last].flatMap((frameID) => at(frameID).map((coord) => ({ frameID, coord }))),
    );
  });

  test('5: a trace and a profile of the calls', async () => {
    const calls = await query('SELECT TIME(), command FROM GL');
    const times = calls.map(({ time }) => time);
    expect(calls.map(({ command }) => command).join(' ')).toBe(
      'uniformMatrix4fv uniform1f clear drawElements uniformMatrix4fv drawElements',
    );
    expect([times[0], times]).toEqual([0, times.toSorted((a, b) => a - b)]);
  });

  test('5: overdraw, and the draws that cause it', async () => {
    await expectRows('WHEN IsDrawingCommand(GL.command) SELECT command,blockID FROM GL', [
      ['drawElements', 0],
      ['drawElements', 1],
    ]);
    await expectRows(
      `SELECT xy, count(*), list(blockID ORDER BY blockID), any_value(command)
       FROM (WHEN IsDrawingCommand(GL.command) SELECT command,blockID FROM GL) JOIN (SELECT xy,blockID FROM SFrags) USING (blockID)
       GROUP BY xy`,
      pixelsIn(0, 8, 8).map((xy) => {
        const draws = [[0], [0, 0], [0, 1], [1]][xy[0] >> 1];
        return [xy, draws.length, draws, 'drawElements'];
      }),
    );
  });

  test('5: a texture', async () => {
    const texture = { name: 'texture 1', format: 'RGBA8', width: 2, height: 1, depth: 1 };
    await expectRows(
      'SELECT Texture[0] FROM GL',
      range(6).map(() => [texture]),
    );
    await expectRows('WHEN draw == 0 SELECT xy, rgba FROM Texels WHERE unit == 0', [
      [
        [0, 0],
        [1, 1, 1, 1],
      ],
      [
        [1, 0],
        [0, 1, 0, 0],
      ],
    ]);
  });

  test('a failed query leaves the application stopped, and a row leads to its fragment', async () => {
    await expect(query('SELECT nromal:37 FROM SFrags')).rejects.toThrow(/query:1:8: .*Did you mean "normal"/);
    await debugRow(application, { draw: 0, xy: [3, 0], layer: 1 });
    expect(application.session.run.invocation).toEqual({ stage: 'fragment', pixel: [3, 0], primitive: 2 });
    await debugRow(application, { draw: 1, vertID: 2 });
    expect([application.hold.event.draw, application.session.run.invocation]).toEqual([
      1,
      { stage: 'vertex', index: 2 },
    ]);
  });

  test('a captured frame is replayed in place, and only for columns that are new', async () => {
    await application.capture(1);
    const { frame } = application.hold.event;
    await expectRows('SELECT frame, count(normal:37) FROM SFrags GROUP BY frame', [[frame, 96]]);
    expect(
      (await query('EXPLAIN WHEN draw == 1 SELECT normal:37, color FROM SFrags'))
        .map(({ draw, columns }) => [draw, columns])
        .at(-1),
    ).toEqual([1, 'color']);
    await expectRows('SELECT frame, sum((normal:37).z * color.r) FROM SFrags GROUP BY frame', [[frame, 64]]);
    for (const column of ['layer', 'vDirection'])
      await expectRows(`SELECT lift IS NULL, count(${column}) FROM Frags, GL GROUP BY ALL`, [[false, 96]]);
    expect(said).toEqual([]);
  });
});
