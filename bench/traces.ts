import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { SOFTWARE_FLAGS } from '../debugger/hosts/browser.js';
import { findInstalledBrowser, findOnPath } from '../debugger/hosts/find-browser.js';
import { startDisplayIfNeeded } from '../debugger/hosts/headless-gl.js';
import { Adapter } from '../test/support/adapter.js';
import { BROWSER_FLAGS } from '../test/support/browser.js';
import { processesWithEnv } from '../test/support/processes.js';
import { frameRates, ratiosOf, run } from './glmark.js';
import { median, medianOf, megabytesOf, ms, report, saved, timed } from './measure.js';
import { HELPERS, SCENE } from './scene.js';

const CLI = `${process.cwd()}/dist/cli.js`;
const SCENES = ['shading', 'bump', 'jellyfish', 'ideas'];
const [ROUNDS, WARM_FRAMES, TIMED_FRAMES] = [5, 40, 120];

const shadertap = (args, env) => run(process.execPath, [CLI, ...args], env);
const pageOf = (script) => saved(`<body><script type="module">${script}</script>`, 'html').program;
const newTrace = () => saved('', 'sttrace').program;

async function inPlainBrowser(path, use) {
  const browser = await chromium.launch({
    executablePath: findInstalledBrowser(),
    args: [...BROWSER_FLAGS, ...SOFTWARE_FLAGS],
  });
  const page = await browser.newPage();
  await page.goto(pathToFileURL(path).href, { waitUntil: 'commit' });
  const result = await use(page);
  await browser.close();
  return result;
}

async function pageRate() {
  const path = pageOf(`${SCENE}
    await measure(${WARM_FRAMES});
    const start = performance.now();
    await measure(${TIMED_FRAMES});
    console.log('RATE', (${TIMED_FRAMES} * 1000) / (performance.now() - start));
    await measure(Infinity);`);
  const rateIn = (text) => Number(/RATE (\S+)/.exec(text)[1]);
  const rounds = [];
  while (rounds.length < ROUNDS) {
    const plain = await inPlainBrowser(path, (page) =>
      page.waitForEvent('console', { predicate: (line) => line.text().startsWith('RATE'), timeout: 0 }),
    );
    const recorded = await shadertap([
      'record',
      path,
      '--frames',
      String(WARM_FRAMES + TIMED_FRAMES + 20),
      '-o',
      newTrace(),
    ]);
    rounds.push([rateIn(plain.text()), rateIn(recorded)]);
  }
  const [plain, recorded] = [0, 1].map((way) => median(rounds.map((round) => round[way])).toFixed(1));
  report(
    "a page's frame rate, recorded ÷ plain",
    median(rounds.map(([a, b]) => b / a)),
    { atLeast: 0.7 },
    `${recorded} and ${plain} a second`,
  );
}

async function nativeRate() {
  const recorded = (program, args, env) =>
    shadertap(['record', program, ...args.map((arg) => `--arg=${arg}`), '-o', newTrace()], env);
  const rates = [];
  for (const scene of SCENES) rates.push(await frameRates({ plain: run, recorded }, scene, '800x600', 5));
  const { mean, text } = ratiosOf(rates);
  report("glmark2's frame rate, recorded ÷ plain", mean('recorded'), { atLeast: 0.7 }, `${SCENES.join(', ')}: ${text}`);
}

/** Twenty meshes of a thousand triangles, whose arrays are sent anew in each frame. One of them moves. */
async function resubmittedArrays() {
  const path = pageOf(`${HELPERS}
    const gl = context();
    program(gl, VERTEX_100, 'uniform highp float time; void main() { gl_FragColor = vec4(fract(time)); }');
    const meshes = Array.from({ length: 20 }, (_, mesh) => Float32Array.from({ length: 9000 }, (_, at) => Math.sin(at * 12.9898 + mesh) / 50));
    attribute(gl, 0, 3, []);
    eachFrame((frame) => {
      uniform(gl, 'time', frame / 60);
      meshes[0][0] = frame / 1000;
      for (const mesh of meshes.slice(frame % 10 ? 1 : 0)) {
        gl.bufferData(gl.ARRAY_BUFFER, mesh, gl.STREAM_DRAW);
        gl.drawArrays(gl.TRIANGLES, 0, 3000);
      }
    });`);
  const { bytes, rawBytes } = JSON.parse(
    /{[^}]*}/.exec(await shadertap(['record', path, '--frames', '100', '--json', '-o', newTrace()]))[0],
  );
  report(
    '100 frames that resubmit their arrays, raw ÷ stored',
    rawBytes / bytes,
    { atLeast: 25 },
    `${rawBytes} and ${bytes} bytes`,
  );
}

async function spectorTime(script, isQuick) {
  const bundle = readFileSync('node_modules/spectorjs/dist/spector.bundle.js', 'utf8').replaceAll(
    '</script',
    '<\\/script',
  );
  const start = 'window.spector = new SPECTOR.Spector(); spector.spyCanvases();';
  const page = saved(
    `<meta charset="utf-8"><body><script>${bundle}</script><script>${start} ${script}</script>`,
    'html',
  );
  return inPlainBrowser(page.program, async (tab) => {
    await tab.waitForLoadState();
    return timed(() =>
      tab.evaluate(`new Promise((done) => {
      spector.onCapture.add(({ commands }) => done(commands.length));
      spector.captureContext(gl, 0, ${isQuick});
    })`),
    );
  });
}

async function captureTime() {
  const script = `${SCENE}\neachFrame(frame);`;
  const adapter = new Adapter();
  await adapter.open({ program: pageOf(script), headless: true, frame: 2, draw: 0 });
  await adapter.move('configurationDone');
  const ours = await medianOf(3, () => timed(() => adapter.ask('shadertap/capture')));
  const quick = await spectorTime(script, true);
  report(
    'a capture of 1,000 draws ÷ Spector.js with no pictures',
    ours / quick,
    { atMost: 1 },
    `${ms(ours)} and ${ms(quick)}`,
  );
  console.log(`Spector.js with pictures: ${ms(await spectorTime(script, false))}`);
  console.log(`Our whole report: ${ms(await timed(() => adapter.ask('shadertap/report')))}`);
  await adapter.close();
}

const glmarkArgs = (scene, frames) => ['--size=200x200', `--benchmark=${scene}:nframes=${frames}:duration=1000`];
const recordGlmark = (args, trace) => [
  'record',
  findOnPath('glmark2'),
  ...args.map((arg) => `--arg=${arg}`),
  '-o',
  trace,
];

async function traceSize(env) {
  const ratios = [];
  for (const scene of SCENES) {
    const [args, ours, theirs] = [glmarkArgs(scene, 500), newTrace(), saved('', 'trace').program];
    await shadertap(recordGlmark(args, ours), env);
    await run('apitrace', ['trace', '-o', theirs, 'glmark2', ...args], env);
    ratios.push(statSync(ours).size / statSync(theirs).size);
  }
  report(
    "500 frames of glmark2, our trace ÷ apitrace's, at worst",
    Math.max(...ratios),
    { atMost: 1 },
    SCENES.map((scene, at) => `${scene} ${ratios[at].toFixed(2)}`).join(', '),
  );
}

/** The sum of the peaks of the command and all that it starts. */
async function peakOf(args, env) {
  const mark = randomUUID();
  const child = spawn(process.execPath, [CLI, ...args], {
    env: { ...process.env, ...env, BENCH_MARK: mark },
    stdio: 'ignore',
  });
  const exit = once(child, 'exit');
  const peaks = new Map();
  while (child.exitCode === null) {
    for (const pid of processesWithEnv(mark)) {
      try {
        peaks.set(pid, megabytesOf(pid));
      } catch {
        // It has just ended.
      }
    }
    await Promise.race([exit, setTimeout(50)]);
  }
  if (child.exitCode !== 0) throw new Error(`${args.join(' ')} has failed`);
  return [...peaks.values()].reduce((sum, one) => sum + one);
}

async function memory(name, recording, env) {
  const peaks = [];
  for (const frames of [1_000, 10_000]) {
    const trace = newTrace();
    peaks.push([
      await peakOf(recording(frames, trace), env),
      await peakOf(['replay', trace, '--frame', String(frames - 2)], env),
    ]);
  }
  ['record', 'replay'].forEach((command, at) =>
    report(
      `memory to ${command} ${name}, 10,000 frames ÷ 1,000`,
      peaks[1][at] / peaks[0][at],
      { atMost: 1.5 },
      `${peaks[1][at].toFixed(0)} and ${peaks[0][at].toFixed(0)} MB`,
    ),
  );
}

/** Each frame has ten draws, and sends an array that no other frame has. */
const ENDLESS = `${HELPERS}
  const gl = context();
  program(gl, VERTEX_100, 'uniform highp float time; void main() { gl_FragColor = vec4(fract(time)); }');
  attribute(gl, 0, 3, []);
  const channel = new MessageChannel();
  let frame = 0;
  channel.port1.onmessage = () => {
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(900).fill(frame++), gl.STREAM_DRAW);
    for (let draw = 0; draw < 10; draw++) gl.drawArrays(gl.TRIANGLES, draw * 3, 3);
    pixel(gl);
    channel.port2.postMessage(0);
  };
  channel.port2.postMessage(0);`;

const PARTS = {
  pageRate,
  resubmittedArrays,
  captureTime,
  pageMemory: () =>
    memory('a page', (frames, trace) => ['record', pageOf(ENDLESS), '--frames', String(frames), '-o', trace]),
  nativeRate,
  traceSize,
  nativeMemory: (env) => memory('glmark2', (frames, trace) => recordGlmark(glmarkArgs('bump', frames), trace), env),
};

export async function traces() {
  if (!findOnPath('glmark2') || !findOnPath('apitrace'))
    return console.log('Skipping traces: install glmark2-x11 and apitrace.');
  const display = await startDisplayIfNeeded({}, '1024x768');
  // The first run compiles the preloaded library.
  await shadertap(recordGlmark(glmarkArgs('bump', 1), newTrace()), display?.env);
  for (const part of process.env.PARTS?.split(',') ?? Object.keys(PARTS)) await PARTS[part](display?.env);
  await display?.stop();
}
