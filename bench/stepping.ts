import { startHost } from '../debugger/hosts/start-host.js';
import { parseLaunchConfig } from '../debugger/launch-config.js';
import { scopesOf } from '../debugger/run/scopes.js';
import { Target } from '../debugger/target.js';
import { Session } from '../debugger/session.js';
import { Adapter } from '../test/support/adapter.js';
import { medianOf, megabytesOf, ms, quiet, report, saved, timed } from './measure.js';
import { manyFunctions, oneFunction, rayMarcher } from './shaders.js';

const STEPS = 41;

/** Through the real adapter, as an editor does it: the step, the stack, and the locals. */
async function stepTime({ program, line }, side) {
  const adapter = new Adapter();
  await adapter.runTo({ program, size: [side, side] }, [{ line }]);
  const time = await medianOf(STEPS, () => timed(async () => adapter.locals((await adapter.move('next')).id)));
  await adapter.close();
  return time;
}

/** Also profiles the way to the first stop. */
async function inEngine({ program, line }) {
  const config = parseLaunchConfig({ program }, quiet.warn);
  const phases = {};
  const phase = async (name, action) => {
    let result;
    phases[name] = await timed(async () => (result = await action()));
    return result;
  };
  const host = await phase('start the host', async () => (await startHost(config)).connected);
  const target = await phase('read, check and stage', () => Target.on(host, config, quiet.warn));
  const { draw } = target;
  const session = await Session.open(target, quiet);
  await phase('instrument', () => session.stage.stepper);
  await session.breakpoints.replace('', [{ id: 1, target: { kind: 'source', path: program, line } }]);
  await phase('compile the stepper and find the stop', () => session.start());
  console.log(`On ${draw.renderer}`);
  console.log(
    `To the first stop, one phase after another: ${Object.entries(phases)
      .map(([name, time]) => `${name} ${ms(time)}`)
      .join(', ')}`,
  );

  const compiled = host.counts.compile;
  for (let step = 0; step < STEPS; step++) {
    const { moment } = await session.stepInto();
    await Promise.all((await scopesOf(moment, moment.frames.length - 1)[0].values()).map((value) => value.text()));
  }
  const compiles = host.counts.compile - compiled;

  // The 2007 paper's step: a new shader, the whole frame, and its readback. Each differs, so that no cache serves it.
  const area = { ...session.stage.fragments({ x: 0, y: 0, width: 512, height: 512 }), format: 'float' };
  const redraw = await medianOf(3, (index) =>
    timed(async () => {
      const source = {
        vertex: draw.stages.vertex!.text,
        fragment: draw.stages.fragment.text.replace('1.8', `1.8${index}1`),
      };
      await host.ask('compile', { draw: draw.id, program: 1_000_000 + index, source });
      await host.ask('replay', { draw: draw.id, program: 1_000_000 + index, area, replays: [{}] });
    }),
  );
  await host.close();
  return { compiles, redraw };
}

async function firstStop({ program, line }) {
  let megabytes = 0;
  const time = await medianOf(3, async () => {
    let adapter;
    let stop;
    const taken = await timed(async () => (stop = await (adapter = new Adapter()).runTo({ program }, [{ line }])));
    await adapter.locals(stop.id);
    megabytes = Math.max(megabytes, megabytesOf(adapter.process.pid));
    await adapter.close();
    return taken;
  });
  return { time, megabytes };
}

export async function stepping() {
  const marcher = saved(rayMarcher());
  const { compiles, redraw } = await inEngine(marcher);
  report(`Compiles in ${STEPS} steps with their locals`, compiles, { atMost: 0 });
  const [small, middle, large] = [
    await stepTime(marcher, 64),
    await stepTime(marcher, 512),
    await stepTime(marcher, 2048),
  ];
  report(
    `Recompile and redraw ÷ step, ${marcher.lines} lines at 512×512`,
    redraw / middle,
    { atLeast: 10 },
    `${ms(redraw)} ÷ ${ms(middle)}`,
  );
  report('Step at 2048×2048 ÷ at 64×64', large / small, { atMost: 2 }, `${ms(large)} ÷ ${ms(small)}`);
  console.log(`From starting the adapter to the ray marcher's first stop: ${ms((await firstStop(marcher)).time)}`);

  for (const [name, make] of [
    ['many functions', manyFunctions],
    ['one function', oneFunction],
  ]) {
    const [short, long] = [await firstStop(saved(make(200))), await firstStop(saved(make(2000)))];
    report(
      `First stop at 2,000 lines ÷ at 200, ${name}`,
      long.time / short.time,
      { atMost: 12 },
      `${ms(long.time)} ÷ ${ms(short.time)}`,
    );
    report(`Adapter's peak MB at 2,000 lines, ${name}`, long.megabytes, { atMost: 300 });
  }
}
