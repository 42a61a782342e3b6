import { parseLaunchConfig } from '../debugger/launch-config.js';
import { Session } from '../debugger/session.js';
import { Target } from '../debugger/target.js';
import { loopHistogram, loopsOf } from '../debugger/views/loops.js';
import { scanTiles } from '../debugger/views/scan.js';
import { watchImage } from '../debugger/views/survey.js';
import { medianOf, ms, quiet, report, saved, timed } from './measure.js';
import { countedLoop, fractal, rayMarcher } from './shaders.js';

const SIZE = [1920, 1080];

async function stoppedIn({ program, line }) {
  const target = await Target.open(parseLaunchConfig({ program, size: SIZE }, quiet.warn), quiet.warn);
  const session = await Session.open(target, quiet);
  await session.breakpoints.replace('', [{ id: 1, target: { kind: 'source', path: program, line } }]);
  await session.start();
  return { session, draw: target.draw, host: target.draw.host };
}

async function image(name, text, expression) {
  const { session, draw, host } = await stoppedIn(saved(text));
  const area = { ...session.stage.fragments({ x: 0, y: 0, width: SIZE[0], height: SIZE[1] }), format: 'float' };
  // Each shader differs from the others, so that no cache serves it.
  const plain = await medianOf(3, (index) =>
    timed(async () => {
      const fragment = draw.stages.fragment.text.replace('1.8', `1.8${index}1`);
      const program = 1_000_000 + index;
      await host.ask('compile', { draw: draw.id, program, source: { vertex: draw.stages.vertex!.text, fragment } });
      await host.ask('replay', { draw: draw.id, program, area, replays: [{}] });
    }),
  );
  const watched = (index) => watchImage(session.stop.moment, `${expression} * ${index + 2}.0`);
  const watch = await medianOf(3, (index) => timed(() => watched(index)));
  report(
    `Watch image ÷ plain compile, draw and readback, ${name}`,
    watch / plain,
    { atMost: 1.5 },
    `${ms(watch)} ÷ ${ms(plain)}`,
  );

  await session.continue();
  const compiled = host.counts.compile;
  await watched(0);
  report(`Compiles for another iteration of it, ${name}`, host.counts.compile - compiled, { atMost: 0 });
  await host.close();
}

/** A replay of the frame is one of each of its tiles. */
async function histogramReplays(iterations, version) {
  const { session, host } = await stoppedIn(saved(countedLoop(iterations, version)));
  const { stage } = session;
  const replayed = host.counts.replay;
  await loopHistogram(stage, loopsOf(stage.marked)[0]);
  const replays = (host.counts.replay - replayed) / scanTiles(stage).length;
  await host.close();
  return replays;
}

export async function views() {
  await image('ray marcher', rayMarcher(), 't');
  await image('fractal', fractal(), 'z');
  for (const version of [1, 2]) {
    const [few, many] = [await histogramReplays(10, version), await histogramReplays(1000, version)];
    report(`Replays for the histogram of up to 10 iterations, WebGL ${version}`, few, { atMost: 3 });
    report(`Replays for the histogram of up to 1,000 iterations, WebGL ${version}`, many, { atMost: few });
  }
}
