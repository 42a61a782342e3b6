import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readTrace } from '../../analysis/library.js';
import { Application } from '../../debugger/application/application.js';
import { findOnPath } from '../../debugger/hosts/find-browser.js';
import { parseLaunchConfig } from '../../debugger/launch-config.js';
import { record } from '../../debugger/traces/record.js';
import { APPS, serve } from '../support/application.js';
import { sampleOf } from '../support/corpus.js';
import { CLI, folderWith, ROOT } from '../support/files.js';
import { useDisplay } from '../support/native.js';
import { describeWith } from '../support/needs.js';
import {
  extracted,
  hashOfPicture,
  pictureFromC,
  pictureFromHtml,
  replayed,
  shareDiffering,
  succeed,
  useBrowser,
} from '../support/traces.js';

const open = useBrowser();
const REPORT = /REPORT (.*)\n/;

/** docs/traces.md states this. Drivers round, filter and place samples differently. */
function expectAlike(a, b) {
  expect(shareDiffering(a, b, 8)).toBeLessThanOrEqual(0.05);
}

/** Gives the trace, and the hashes of the frames as the application itself read them. */
async function recordWithHashes(program) {
  const trace = folderWith()('app.sttrace');
  const child = spawn(process.execPath, [CLI, 'record', program, '-o', trace, '--timeout', '600']);
  onTestFinished(() => child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  await expect.poll(() => said).toMatch(REPORT);
  const { frames } = JSON.parse(REPORT.exec(said)[1]);
  await expect.poll(() => readTrace(trace).frameCount).toBeGreaterThanOrEqual(frames.length);
  // A script ends by itself. A page is ended as a user would end it.
  if (program.startsWith('http')) child.kill('SIGINT');
  expect(await exit, said).toEqual([0, null]);
  expect(new Set(frames.map(({ hash }) => hash)).size).toBeGreaterThan(1);
  return { trace, hashes: frames.map(({ hash }) => hash) };
}

describeWith(['installedBrowser', 'nativePrograms'], "a page's frames", () => {
  test.each(sampleOf(['three', 'pixi', 'state'], 2))(
    'of %s are the same replayed, extracted and exported',
    async (name) => {
      const { trace, hashes } = await recordWithHashes(`${await serve(ROOT)}/test/apps/${name}.html`);
      const live = await replayed(trace, 1);
      expect(hashOfPicture(live)).toBe(hashes[1]);
      const cut = await extracted(trace, '1-2');
      expect(hashOfPicture(await replayed(cut, 1))).toBe(hashes[2]);
      expect(hashOfPicture(await pictureFromHtml(open, trace, 1))).toBe(hashes[1]);
      expectAlike(await pictureFromC(cut, 0), live);
    },
  );
});

describeWith(['headlessGl', 'installedBrowser', 'nativePrograms'], "a Node script's frames", () => {
  test('of regl are the same replayed, extracted and exported', async () => {
    const { trace, hashes } = await recordWithHashes(join(APPS, 'regl.mjs'));
    const live = await replayed(trace, 2);
    expect(hashOfPicture(live)).toBe(hashes[2]);
    expect(hashOfPicture(await replayed(await extracted(trace, 1), 0))).toBe(hashes[1]);
    expectAlike(await pictureFromHtml(open, trace, 2), live);
    expectAlike(await pictureFromC(trace, 2), live);
  });

  test('get no GL error from being captured for a report', async () => {
    const script = folderWith({
      'main.cjs': `const gl = require(${JSON.stringify(join(ROOT, 'node_modules/gl'))})(4, 4);
        const program = gl.createProgram();
        [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((stage, at) => {
          const shader = gl.createShader(stage);
          gl.shaderSource(shader, \`void main() { \${at ? 'gl_FragColor' : 'gl_Position'} = vec4(1); }\`);
          gl.compileShader(shader);
          gl.attachShader(program, shader);
        });
        gl.linkProgram(program);
        gl.useProgram(program);
        setInterval(() => gl.drawArrays(gl.TRIANGLES, 0, 3));`,
    })('main.cjs');
    expect((await succeed(['report', script, '--frames', '0-1'])).stderr).not.toMatch(/INVALID/);
  });
});

describeWith(['installedBrowser', 'nativePrograms'], "a native program's frames", () => {
  const env = useDisplay();

  test.each(
    sampleOf(
      [
        ['glmark2-es2', 'jellyfish'],
        ['glmark2-es2', 'shadow'],
        ['glmark2', 'buffer:update-method=map'],
      ],
      2,
    ),
  )('of %s in the scene %s are the same replayed, extracted and exported', async (name, scene) => {
    const trace = folderWith()('scene.sttrace');
    const fields = { program: findOnPath(name), args: ['--size=96x96', `--benchmark=${scene}`], env };
    const quiet = { inform() {}, warn() {}, output() {} };
    const application = await Application.start(parseLaunchConfig(fields, quiet.warn), quiet, { endsWithUs: true });
    const live = [];
    try {
      await record(application, trace, {
        ...quiet,
        frames: 5,
        frameEnd: async ({ host }) => live.push(await host.ask('picture', {})),
      });
    } finally {
      await application.close();
    }
    expect(shareDiffering(live[0], live[4])).toBeGreaterThan(0);
    expect(shareDiffering(await replayed(trace, 4), live[4])).toBe(0);
    const cut = await extracted(trace, '3-4');
    expect(shareDiffering(await replayed(cut, 0), live[3])).toBe(0);
    expect(shareDiffering(await pictureFromC(trace, 3), live[3])).toBe(0);
    if (name === 'glmark2-es2') expectAlike(await pictureFromHtml(open, cut, 1), live[4]);
  });
});
