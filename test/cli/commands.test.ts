import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, ES3, folderWith } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const path = folderWith({
  'a.frag': `${ES3}\nuniform float gain;\n#include "lib/sum.glsl"\nvoid main() {\n  color = vec4(sum(int(gl_FragCoord.x)));\n}`,
  'a.vert': '#version 300 es\nin vec4 position;\nvoid main() {\n  gl_Position = position;\n}',
  'lib/sum.glsl':
    'float sum(int n) {\n  float total = 0.0;\n  for (int i = 0; i < n; i++)\n    total += gain;\n  return total;\n}',
  'fields.json': '\uFEFF{\n  // as in launch.json\n  "uniforms": { "gain": 1.5 }, "size": [4, 4],\n}',
  'cut.json': '{\n  "size": [4, 4',
  'endless.frag': `${ES3}\nvoid main() {\n  while (gl_FragCoord.x < 2.0) color = vec4(1.0);\n}`,
});

function shadertap(line) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...line.split(' ')], {
    cwd: path(),
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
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

  test.each([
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
