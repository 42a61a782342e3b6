import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, ES3, folderWith, withoutProgress } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';

const path = folderWith({
  'a.frag': `${ES3}\nuniform float gain;\n#include "lib/sum.glsl"\nvoid main() {\n  color = vec4(sum(int(gl_FragCoord.x)));\n}`,
  'a.vert': '#version 300 es\nin vec4 position;\nvoid main() {\n  gl_Position = position;\n}',
  'lib/sum.glsl':
    'float sum(int n) {\n  float total = 0.0;\n  for (int i = 0; i < n; i++)\n    total += gain;\n  return total;\n}',
  'fields.json': '\uFEFF{\n  // as in launch.json\n  "uniforms": { "gain": 1.5 }, "size": [4, 4],\n}',
  'root.frag': `${ES3}\nvoid main() {\n  float gap = gl_FragCoord.x - 1.5;\n  color = vec4(sqrt(gap) + 1.0);\n}`,
  'cut.json': '{\n  "size": [4, 4',
  'endless.frag': `${ES3}\nvoid main() {\n  while (gl_FragCoord.x < 2.0) color = vec4(1.0);\n}`,
});

function shadertap(line) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...line.split(' ')], {
    cwd: path(),
    encoding: 'utf8',
  });
  return { status, stdout, stderr: withoutProgress(stderr) };
}

describeWith('anyBrowser', 'the command line', () => {
  test('watch prints values for programs, with flags over the config file', () => {
    const { status, stdout, stderr } = shadertap(
      'watch a.frag --at sum.glsl:4 --hit 5 --config fields.json --size 8,8 --pixel 6,0 --json -- total -i',
    );
    expect({ status, stderr, result: JSON.parse(stdout) }).toEqual({
      status: 0,
      stderr: '',
      result: { values: { total: '6.0', '-i': '-4' } },
    });
  });

  test('watch prints for people, with notices apart, and follows a file into its stage', () => {
    const { stdout, stderr } = shadertap('watch a.frag --at a.vert:4 --invocation 3 position');
    expect(stdout).toBe('a.vert:4, vertex 3, before: gl_Position = position\n  position = vec4(1.0, 1.0, 0.0, 1.0)\n');
    expect(stderr).toContain('zero: gain');
  });

  test('verify says that the shaders are identical', () => {
    expect(shadertap('verify a.frag --config fields.json --json')).toEqual({
      status: 0,
      stdout: '{"identical":true}\n',
      stderr: '',
    });
  });

  test('watch --image saves every pixel, exactly or as a picture', () => {
    const flags = '--at sum.glsl:4 --hit 2 --config fields.json --size 3,1 --image';
    expect(shadertap(`watch a.frag ${flags} total.npy total`).status).toBe(0);
    const bytes = readFileSync(path('total.npy'));
    const start = 10 + bytes.readUInt16LE(8);
    expect(bytes.toString('latin1', 10, start)).toContain("'descr': '<f4', 'fortran_order': False, 'shape': (1, 3, 2)");
    // Only the last column comes to a second iteration.
    expect([...new Float32Array(new Uint8Array(bytes.subarray(start)).buffer)]).toEqual([0, 2, 0, 2, 1.5, 1]);

    expect(shadertap('watch a.frag --at 7 --size 2,1 --image x.png gl_FragCoord.x/2.0').status).toBe(0);
    expect([...PNG.sync.read(readFileSync(path('x.png'))).data]).toEqual([64, 64, 64, 255, 191, 191, 191, 255]);
  });

  test('loops counts iterations, for programs and for people', () => {
    expect(JSON.parse(shadertap('loops a.frag --size 3,2 --json').stdout)).toEqual([
      { file: path('lib/sum.glsl'), line: 3, histogram: { 0: 2, 1: 2, 2: 2 } },
    ]);
    expect(shadertap('loops a.frag --size 3,2').stdout).toMatch(
      /sum.glsl:3: for .*\n {2}6 entries, 1 iterations on average; left by test 6\n.*\n( +[012] +2 █{40}\n){3}$/,
    );
  });

  test('nan names the operation and its operand, or says that there is none', () => {
    expect(JSON.parse(shadertap('nan root.frag --size 3,3 --json').stdout)).toEqual([
      { file: path('root.frag'), line: 6, expression: 'sqrt(gap)', invocations: 3, pixel: [0, 1] },
    ]);
    expect(shadertap('nan root.frag --size 3,3').stdout).toContain('it gives NaN\n    gap = -1.0');
    expect(shadertap('nan a.frag --size 3,3').stdout).toBe('No operation gives a NaN or an infinity.\n');
  });

  test.each([
    [
      'watch a.frag --at 7 --size 2,2 --image a.frag/x.png gain',
      1,
      'Cannot write a.frag/x.png: part of its path is a file',
    ],
    ['watch a.frag --at 7 --image x.bmp gain', 2, '.png or .npy'],
    [
      'watch a.frag --at lib/sum.glsl:4 --hit 3 --pixel 2,0 i',
      1,
      'sum.glsl:4: this line is reached only 2 times at pixel (2, 0)',
    ],
    ['watch a.frag --at 7 totl', 1, 'In "totl": totl is not declared here.'],
    ['watch a.frag --at other.glsl:1 i', 1, 'The shader does not use a file other.glsl'],
    ['watch gone.frag --at 1 i', 1, 'Cannot read the shader gone.frag: there is no such file'],
    ['verify a.frag --config cut.json', 1, 'cut.json:2:16: this is not JSON'],
    ['verify endless.frag', 1, 'endless.frag:5:3: this while loop had not ended'],
    ['watch a.frag i', 2, '--at'],
    ['watch a.frag --at 7 --pixel 3 i', 2, 'two whole numbers'],
    ['wach a.frag', 2, 'Did you mean watch?'],
  ])('%s exits with %i', (line, expected, message) => {
    const { status, stdout, stderr } = shadertap(line);
    expect({ status, stdout }).toEqual({ status: expected, stdout: '' });
    expect(stderr).toContain(message);
  });
});
