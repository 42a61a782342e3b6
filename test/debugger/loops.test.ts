import { expect, test } from 'vitest';
import { invocationShown } from '../../debugger/select/at-point.js';
import { plotIterations, stopAtIteration } from '../../debugger/views/iterations.js';
import { loopHistogram, loopsOf } from '../../debugger/views/loops.js';
import { useEngine } from '../support/engine.js';
import { ES3, HEADS } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const BODY = `
  void cut(int n) { if (n == 17) discard; }
  int search(int from, int limit) {
    for (int k = 0; k < 4; k++) {
      if (k >= limit) break;
      if (from + k == 7) return k;
      cut(from + k);
    }
    return 9;
  }
  void main() {
    int x = int(gl_FragCoord.x), y = int(gl_FragCoord.y), sum = 0;
    for (int i = 0; i < 12; i++) {
      if (i > x) break;
      if (i == 1) continue;
      sum += search(i + y * 3, x - y); // here
    }
    color = vec4(sum);
  }`;

/** The same program, counting each entry of each loop as "iterations exit". */
function simulate(width, height) {
  const [inner, outer, innerTotals] = [{}, {}, []];
  const note = (tally, iterations, exit) =>
    (tally[`${iterations} ${exit}`] = (tally[`${iterations} ${exit}`] ?? 0) + 1);
  for (let index = 0; index < width * height; index++) {
    const [x, y] = [index % width, Math.floor(index / width)];
    let total = 0;
    const search = (from, limit) => {
      for (let k = 0; k < 4; k++) {
        total++;
        const exit = k >= limit ? 'break' : from + k === 7 ? 'return' : from + k === 17 ? 'discard' : undefined;
        if (exit) return (note(inner, k + 1, exit), exit);
      }
      return note(inner, 4, 'test');
    };
    let [i, exit] = [0, 'test'];
    for (; i < 12 && exit === 'test'; i++) {
      if (i > x) exit = 'break';
      else if (i !== 1 && search(i + y * 3, x - y) === 'discard') exit = 'discard';
    }
    note(outer, i, exit);
    innerTotals.push(total);
  }
  return { inner, outer, innerTotals };
}

const tallyOf = ({ bars }) =>
  Object.fromEntries(
    bars.flatMap(({ iterations, exits }) =>
      Object.entries(exits)
        .filter(([, count]) => count > 0)
        .map(([exit, count]) => [`${iterations} ${exit}`, count]),
    ),
  );

describeWith('anyBrowser', 'loop histograms', () => {
  const { open, stopHere, counts } = useEngine();

  test.each(HEADS)('in %s equal a simulation, for a loop and for one in a function that it calls', async (_, head) => {
    const { stage } = (await open(head + BODY, { size: [14, 4] })).session;
    const [inner, outer] = loopsOf(stage.marked);
    const expected = simulate(14, 4);
    const histogram = await loopHistogram(stage, inner);
    expect(tallyOf(histogram)).toEqual(expected.inner);
    expect([...histogram.sheet.series[0].channels[0]]).toEqual(expected.innerTotals);
    expect(tallyOf(await loopHistogram(stage, outer))).toEqual(expected.outer);
    expect(new Set(Object.keys(expected.inner).map((key) => key.split(' ')[1])).size).toBe(4);
  });

  test("count while and do loops, a break that is a switch's, and many entries with few lengths", async () => {
    const { stage } = (
      await open(
        `${ES3}
        void main() {
          int n = 0;
          while (n++ < 300 * int(gl_FragCoord.x)) {
            int k = 0;
            do { switch (k) { case 0: break; } } while (++k < n % 3);
          }
          color = vec4(n);
        }`,
        { size: [2, 1] },
      )
    ).session;
    const [outer, inner] = loopsOf(stage.marked);
    expect(tallyOf(await loopHistogram(stage, outer))).toEqual({ '0 test': 1, '300 test': 1 });
    const before = counts().replay;
    expect(tallyOf(await loopHistogram(stage, inner))).toEqual({ '1 test': 200, '2 test': 100 });
    expect(counts().replay - before).toBeLessThanOrEqual(3);
  });

  test.each(HEADS)('in %s a bar leads to an invocation at that iteration', async (_, head) => {
    const at = await stopHere(head + BODY, { size: [14, 4] });
    const { session } = at;
    const [inner] = loopsOf(session.stage.marked);
    for (const { iterations, example } of (await loopHistogram(session.stage, inner)).bars) {
      await session.jump(await invocationShown(session.stage, example, inner.entry), (run) =>
        stopAtIteration(run, inner, iterations),
      );
      expect([at.at, await at.value('k')]).toEqual(['if (k >= limit)', String(iterations - 1)]);
      // It is that entry's last iteration: going on leaves the loop before the body begins again.
      const rest = await at.trail('stepOver', 4);
      expect(rest.slice(0, rest.findIndex((text) => /^(break|return|discard)/.test(text)) + 1 || 4)).not.toContain(
        'if (k >= limit)',
      );
    }
  });

  test.each(HEADS)('in %s a variable is plotted across the iterations that reach the stop', async (_, head) => {
    const { session } = await stopHere(head + BODY, { size: [14, 4], pixel: [3, 0] });
    const [inner, outer] = loopsOf(session.stage.marked);
    const plot = await plotIterations(session.run, session.stop.moment, outer, 'ivec2(i * i, sum)');
    expect([plot.iterations, ...plot.channels.map((values) => [...values])]).toEqual([
      [1, 3, 4],
      [0, 4, 9],
      [0, 9, 18],
    ]);
    expect([...(await plotIterations(session.run, session.stop.moment, inner, 'k')).channels[0]]).toEqual([0, 1, 2]);
    await expect(plotIterations(session.run, session.stop.moment, inner, 'sum')).rejects.toThrow(
      'sum is not declared here',
    );

    const top = await stopHere(`${head}
      void main() {
        for (int i = 0; i < 3; i++) {
          int square = i * i; // here
          color.x = float(square);
        }
      }`);
    const later = await plotIterations(
      top.session.run,
      top.session.stop.moment,
      loopsOf(top.session.stage.marked)[0],
      'square',
    );
    expect([later.line, ...later.channels[0]]).toEqual([top.line + 1, 0, 1, 4]);
  });
});
