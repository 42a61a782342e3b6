import fc from 'fast-check';
import { expect, test } from 'vitest';
import { locatePosition } from '../../debugger/breakpoints/locate.js';
import { evaluate } from '../../debugger/run/evaluate.js';
import { Events } from '../../debugger/run/events.js';
import { compareWithProbe } from '../../debugger/verify/agreement.js';
import { RUNS_ALL } from '../support/corpus.js';
import { useEngine } from '../support/engine.js';
import { describeWith } from '../support/needs.js';
import { randomProgram } from '../support/random-program.js';

/** For a longer hunt: SEED=7 RUNS=500 npm test -- random-programs --testTimeout=0 */
const settings = {
  seed: Number(process.env.SEED ?? 2007),
  numRuns: Number(process.env.RUNS ?? (RUNS_ALL ? 12 : 6)),
  endOnFailure: true,
};

describeWith('anyBrowser', 'random programs', () => {
  const { open } = useEngine();

  test.each([100, 300])(
    'in version %i: the stepper shows what an interpreter does, a probe agrees, and outputs are unchanged',
    async (version) => {
      let deepest = 0;
      const property = fc.asyncProperty(
        randomProgram(version),
        fc.nat(3),
        fc.nat(3),
        fc.nat(),
        async ({ text, trace }, x, y, pick) => {
          const debugging = await open(text, { size: [4, 4], pixel: [x, y] });
          expect(await debugging.verify()).toEqual([]);
          await debugging.session.start();
          const { run, stage } = debugging.session;

          const expected = trace(x, y);
          const eventsAt = (line) =>
            Events.at(locatePosition(stage, { path: debugging.path('main.frag'), line })[0], stage);
          const hits = new Map();
          const moments = [];
          for (const { line, depth, values } of expected.slice(0, 150)) {
            hits.set(line, (hits.get(line) ?? 0) + 1);
            const moment = await run.moment(await eventsAt(line).nth(run.replayer, hits.get(line)));
            const shown = await Promise.all(
              Object.keys(values).map(async (name) => [name, Number(await (await evaluate(moment, name)).text())]),
            );
            expect({ line, depth: moment.frames.length, values: Object.fromEntries(shown) }).toEqual({
              line,
              depth,
              values,
            });
            expect(moment.step.number).toBeGreaterThan(moments.at(-1)?.step.number ?? 0);
            moments.push(moment);
          }
          for (const line of hits.keys()) {
            expect(await eventsAt(line).count(run.replayer)).toBe(expected.filter((step) => step.line === line).length);
          }

          const depth = Math.max(...moments.map(({ frames }) => frames.length));
          const candidates = moments.filter(({ frames }) => frames.length === depth);
          const chosen = candidates[pick % candidates.length];
          for (let frame = 0; frame < depth; frame++) expect(await compareWithProbe(run, chosen, frame)).toEqual([]);
          deepest = Math.max(deepest, depth);
        },
      );
      await fc.assert(property, settings);
      expect(deepest).toBeGreaterThan(2);
    },
  );
});
