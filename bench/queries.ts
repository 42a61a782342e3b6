import { resolve } from 'node:path';
import { QueryEngine } from '../analysis/query/engine.js';
import { wholeFramesSource } from '../analysis/query/sources/paused.js';
import { shaderFileSource } from '../analysis/query/sources/shader-file.js';
import { ApplicationSession } from '../debugger/application/application-session.js';
import { parseLaunchConfig } from '../debugger/launch-config.js';
import { Target } from '../debugger/target.js';
import { queryMethods } from '../panel/query-methods.js';
import { median, medianOf, ms, quiet, report, saved, timed } from './measure.js';
import { DRAWS, SCENE } from './scene.js';

/** As cheap as a shader can be, so that it hides none of the query's own cost. */
const SHADER = `#version 300 es
precision highp float;
out vec4 color;
void main() {
  vec3 normal = normalize(vec3(gl_FragCoord.xy - 500.0, 700.0));
  float diffuse = max(dot(normal, vec3(0.6, 0.0, 0.8)), 0.0);
  color = vec4(normal * diffuse, 1.0);
}`;
const GQL = 'SELECT avg(length(normal:5)), max(diffuse:6), count(*) FROM SFrags';
const ROUNDS = 5;

/** Each round times the query with nothing cached, and then just the replays and readbacks that it asked for. */
async function subject(size) {
  const target = await Target.open(parseLaunchConfig({ program: saved(SHADER).program, size }, quiet.warn), quiet.warn);
  const { host } = target.draw;
  const ask = host.ask.bind(host);
  const engine = await QueryEngine.open();
  const times = { query: [], replays: [], cached: [] };
  return {
    async round() {
      const requests = [];
      host.ask = (...request) => (requests.push(request), ask(...request));
      const source = { ...shaderFileSource(target, [0]), key: [requests] };
      const run = async () => (await engine.run(await engine.parse(GQL), source)).result.chunks().next();
      times.query.push(await timed(run));
      const replays = requests.filter(([command]) => ['coverage', 'peel'].includes(command));
      times.replays.push(await timed(() => Promise.all(replays.map((request) => ask(...request)))));
      times.cached.push(await timed(run));
    },
    /** The first round only warms the driver up. */
    async finish() {
      engine.close();
      await host.close();
      return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, median(values.slice(1))]));
    },
  };
}

async function stopped(program) {
  const listener = { ...quiet, output() {}, running() {}, interrupted() {} };
  const application = await ApplicationSession.open(
    parseLaunchConfig({ program, headless: true, frame: 1, draw: 0 }, quiet.warn),
    listener,
  );
  await application.start();
  await application.runTo('frameEnd');
  return application;
}

/** A condition on the time cannot be decided ahead, so it holds the page at every draw. */
async function oneDrawOfMany() {
  const application = await stopped(saved(`<script>${SCENE}; measure(Infinity)</script>`, 'html').program);
  const engine = await QueryEngine.open();
  const time = (condition) =>
    medianOf(3, async () => {
      await application.runTo('frameEnd');
      const statements = await engine.parse(`WHEN ${condition} SELECT count(*) FROM SFrags`);
      return timed(() => engine.run(statements, wholeFramesSource(application, 1)));
    });
  const [ahead, held] = [await time('draw == 500'), await time('draw == 500 && time >= 0')];
  engine.close();
  await application.close(false);
  report(
    `One draw of ${DRAWS}, chosen by its number ÷ with a hold at each`,
    ahead / held,
    { atMost: 0.2 },
    `${ms(ahead)} ÷ ${ms(held)}`,
  );
}

async function liveView() {
  const application = await stopped(resolve('samples/normals/index.html'));
  const methods = queryMethods({ debuggee: application, watches: () => [], move: (move) => move() });
  const frameTime = () => medianOf(21, () => timed(() => application.runTo('frameEnd')));
  const text = 'SELECT xy, count(*) AS fragments FROM Frags GROUP BY xy';
  const once = await medianOf(21, async () => {
    await application.runTo('frameEnd');
    return timed(() => methods.query({ text: `SELECT count(*) FROM (${text})`, frames: 1 }, {}));
  });
  await methods.query({ text: `CREATE VIEW overdraw AS ${text}`, frames: 1 }, {});
  const live = await frameTime();
  await application.close(false);
  report(
    'A frame that refreshes a view of overdraw ÷ that query, asked once',
    live / once,
    { atMost: 1.5 },
    `${ms(live)} ÷ ${ms(once)}`,
  );
}

export async function queries() {
  const subjects = [await subject([1920, 1080]), await subject([1920, 108])];
  // They take turns, so that both meet the same load on the machine.
  for (let round = 0; round <= ROUNDS; round++) for (const one of subjects) await one.round();
  const [whole, tenth] = await Promise.all(subjects.map((one) => one.finish()));
  const ratio = (name, a, b, atMost) => report(name, a / b, { atMost }, `${ms(a)} ÷ ${ms(b)}`);
  ratio('Aggregate of two variables at 1920×1080 ÷ its replays and readbacks', whole.query, whole.replays, 2);
  ratio('That query ÷ the same with a tenth of the rows', whole.query, tenth.query, 12);
  ratio('That query again, from the cache ÷ the first time', whole.cached, whole.query, 0.5);
  await oneDrawOfMany();
  await liveView();
}
