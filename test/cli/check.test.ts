import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, ES3, folderWith, ROOT, withoutProgress } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const path = folderWith({
  'good.frag': `${ES3}\nuniform float idle;\n#include <k.glsl>\nvoid main() { color = vec4(K * GAIN); }`,
  'shared/k.glsl': 'const float K = 2.0;',
  'fields.json': '{ "program": "good.frag", "includePaths": ["shared"], "defines": { "GAIN": "1.5" } }',
  'bad/a.frag': `${ES3}\n#include "lib.glsl"\nvoid main() { /* é */ color = f(); }`,
  'bad/lib.glsl': '\nfloat f() { return 1; }',
  'bad/app.js': 'const s = glsl`void main() { gl_Position = 1.0; }`;',
  'wide.frag': Buffer.from(`\uFEFF${ES3}\r\nvoid main() { color = wrong; }`, 'utf16le'),
  'loose.frag': 'void main() { float x = 1.0; gl_FragColor = vec4(x); }',
  'limit.frag': `${ES3}\nuniform sampler2D map;\nvoid main() { color = textureOffset(map, vec2(0), ivec2(100)); }`,
});

function shadertap(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    cwd: path(),
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return { status, stdout, stderr: withoutProgress(stderr) };
}
const check = (line) => shadertap('check', ...line.split(' '));
const errorsIn = (...folders) =>
  JSON.parse(shadertap('check', '--json', ...folders).stdout).filter(({ severity }) => severity === 'error');

describe('shadertap check', () => {
  test('passes a good file, with include paths and defines from flags or launch fields', () => {
    for (const options of ['-I shared -D GAIN=1.5', '--config fields.json'])
      expect(check(`good.frag ${options} --json`)).toEqual({ status: 0, stdout: '[]\n', stderr: '' });
    expect(check('good.frag -I shared').stdout).toBe(
      'good.frag:6:32: error: GAIN is not declared here.\n1 error in 1 file with GLSL.\n',
    );
  });

  test('gives each fault of a folder once, in its own file', () => {
    const { status, stdout } = check('bad --json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toEqual([
      {
        file: path('bad/a.frag'),
        line: 5,
        column: 31,
        severity: 'error',
        message: 'This is float, where vec4 is needed.',
      },
      {
        file: path('bad/lib.glsl'),
        line: 2,
        column: 20,
        severity: 'error',
        message: 'f returns float, and this is int.',
      },
      {
        file: path('bad/app.js'),
        line: 1,
        column: 44,
        severity: 'error',
        message: 'This is float, where vec4 is needed.',
      },
    ]);
  });

  test('a warning does not fail it; a file that is missing does, and the others are still checked', () => {
    expect(check('loose.frag')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('loose.frag:1:21: warning: float has no default precision'),
    });
    const { status, stdout } = check('absent.frag wide.frag');
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/absent.frag: there is no such file.\nwide.frag:4:23: error: wrong is not/),
    ]);
    expect([shadertap('check').status, check('good.frag -D 1x').status]).toEqual([2, 2]);
  });

  test("finds no error in gl-transitions, or in three.js's chunks and materials", () => {
    const folders = ['gl-transitions/transitions', 'three/src/renderers/shaders'].map((name) =>
      join(ROOT, 'node_modules', name),
    );
    const { status, stdout } = shadertap('check', ...folders);
    expect([status, stdout.match(/.*: error: .*/g)]).toEqual([0, null]);
    expect(Number(/(\d+) files with/.exec(stdout)[1])).toBeGreaterThan(240);
  });
});

describeWith('installedBrowser', 'shadertap check, with a browser', () => {
  test("--driver adds the driver's verdict", () => {
    expect(check('limit.frag').status).toBe(0);
    expect(check('limit.frag --driver')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^limit.frag:5:1: error: The driver says: .*offset/i),
    });
  });

  test.each([
    ['three.html', 14],
    ['pixi.html', 8],
  ])('finds no error in the shaders that %s compiles', (page, count) => {
    const folder = folderWith()();
    expect(
      shadertap('draws', join(ROOT, 'test/apps', page), '--frames', '2', '--web-root', ROOT, '--save-shaders', folder)
        .status,
    ).toBe(0);
    expect([readdirSync(folder).length, errorsIn(folder)]).toEqual([count, []]);
  });
});
