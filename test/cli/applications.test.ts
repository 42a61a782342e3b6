import { readdirSync, readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { pageWith, serve, shadertap } from '../support/application.js';
import { ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const FILES = {
  'shaders/loop.frag': `${ES3}
uniform float level;
void main() {
  float sum = 0.0;
  for (float i = 0.0; i < level; i++) sum += i;
  color = vec4(sum, sqrt(level - gl_FragCoord.x), 0.0, 1.0);
}`,
};

/** Frame n has two draws, whose levels are n + 2 and n + 4. */
const SCRIPT = `const gl = context();
program(gl, VERTEX, await text('shaders/loop.frag'));
attribute(gl, 0, 3, cover());
console.log('started');
eachFrame((frame) => {
  for (const level of [frame + 2, frame + 4]) {
    uniform(gl, 'level', level);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
});`;

describeWith('anyBrowser', 'the commands, on an application', () => {
  const path = pageWith(SCRIPT, FILES);
  const run = (command, ...args) => shadertap([command, path('index.html'), ...args], { cwd: path() });

  test("draws lists frames, keeps the page's output apart, and saves the shaders", async () => {
    const { json, stderr } = await run('draws', '--frame', '1', '--frames', '2', '--save-shaders', 'saved', '--json');
    expect(json().map(({ frame, draw, call }) => [frame, draw, call])).toEqual(
      [
        [1, 0],
        [1, 1],
        [2, 0],
        [2, 1],
      ].map((place) => [...place, 'drawArrays']),
    );
    expect(stderr).toBe('started\n');
    expect(readFileSync(path(`saved/${json()[0].shaders.fragment}`), 'utf8')).toBe(FILES['shaders/loop.frag']);
    expect(readdirSync(path('saved'))).toHaveLength(2);
    expect((await run('draws')).stdout).toMatch(
      /^frame +draw +call.*\n0 +0 +drawArrays\(TRIANGLES, 0, 3\) +\S+ +canvas, 8×8 +main.js:9\n/,
    );
  });

  test('watch takes a frame and a draw, or finds the first that comes to the line', async () => {
    const values = async (...args) => (await run('watch', ...args, 'level', 'sum', '--json')).json().values;
    expect(await values('--at', 'loop.frag:8', '--frame', '2', '--draw', '1')).toEqual({ level: '6.0', sum: '15.0' });
    expect(await values('--at', 'shaders/loop.frag:8')).toEqual({ level: '2.0', sum: '1.0' });
    expect((await run('watch', '--at', 'loop.frag:8', '--hit', '2', '--frame', '0', 'sum')).stderr).toMatch(
      /loop.frag:8: no draw of the application comes to this line/,
    );
    expect((await run('watch', '--at', 'lop.frag:8', '--frame', '0', 'sum')).stderr).toMatch(/There is no lop.frag/);
  });

  test("loops and nan add up a frame's draws, or take one", async () => {
    const place = { line: 7, file: expect.stringMatching(/\.frag$/) };
    expect((await run('loops', '--json')).json()).toEqual([{ ...place, histogram: { 2: 64, 4: 64 } }]);
    expect((await run('loops', '--frame', '1', '--draw', '0', '--json')).json()).toEqual([
      { ...place, histogram: { 3: 64 } },
    ]);
    // The root's argument is negative in the columns from `level` on: 6 in one draw and 4 in the other.
    expect((await run('nan', '--json')).json()).toMatchObject([
      { line: 8, expression: 'sqrt(level - gl_FragCoord.x)', invocations: 80, draw: 0 },
    ]);
  });

  test('a draw past the end, and a page with no WebGL, fail with the cause', async () => {
    expect(await run('verify', '--draw', '5')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('There is no draw 5 in frame 0: it has 2.'),
    });
    const blank = folderWith({ 'page/index.html': '<script src="../gl.js"></script>', 'gl.js': '' });
    for (const command of [['draws'], ['record', '-o', 'page.sttrace']]) {
      const { status, stderr } = await shadertap([...command, 'index.html', '--timeout', '0.5'], {
        cwd: blank('page'),
      });
      expect(status).toBe(1);
      expect(stderr).toContain(
        'The page has loaded, but has made no WebGL context. Shadertap waited 0.5 s. If it needs longer, raise "timeout".',
      );
      expect(stderr).toContain(`Set "webRoot", or --web-root, to ${blank()}.`);
    }
  });

  test("a call site goes through a server's source map to the user's TypeScript", async () => {
    const source = `import { attribute, context, cover, program, VERTEX } from '../gl.js';
interface Unused { size: number }
const gl: WebGL2RenderingContext = context();
program(gl, VERTEX, \`${ES3.replaceAll('\n', '\\n')} void main() { color = vec4(1.0); }\`);
attribute(gl, 0, 3, cover());
export function render(): void {
  gl.drawArrays(gl.TRIANGLES, 0, 3);
}
render();`;
    const project = pageWith('', { 'src/scene.ts': source });
    buildSync({
      entryPoints: [project('src/scene.ts')],
      outfile: project('main.js'),
      bundle: true,
      minify: true,
      sourcemap: true,
      format: 'esm',
    });
    const [{ site }] = (await shadertap(['draws', await serve(project()), '--web-root', project(), '--json'])).json();
    expect(site).toMatchObject({ file: project('src/scene.ts'), line: 7 });
  });
});
