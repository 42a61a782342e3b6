import { QueryEngine } from '../analysis/query/engine.js';
import { shaderFileSource } from '../analysis/query/sources/shader-file.js';
import { parseLaunchConfig } from '../debugger/launch-config.js';
import { Target } from '../debugger/target.js';
import { median, ms, quiet, report, saved, timed } from './measure.js';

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

export async function queries() {
  const subjects = [await subject([1920, 1080]), await subject([1920, 108])];
  // They take turns, so that both meet the same load on the machine.
  for (let round = 0; round <= ROUNDS; round++) for (const one of subjects) await one.round();
  const [whole, tenth] = await Promise.all(subjects.map((one) => one.finish()));
  const ratio = (name, a, b, atMost) => report(name, a / b, { atMost }, `${ms(a)} ÷ ${ms(b)}`);
  ratio('Aggregate of two variables at 1920×1080 ÷ its replays and readbacks', whole.query, whole.replays, 2);
  ratio('That query ÷ the same with a tenth of the rows', whole.query, tenth.query, 12);
  ratio('That query again, from the cache ÷ the first time', whole.cached, whole.query, 0.5);
}
