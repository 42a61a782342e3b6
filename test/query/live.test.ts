import { expect, onTestFinished, test } from 'vitest';
import { QueryEngine } from '../../analysis/query/engine.js';
import { LiveViews } from '../../analysis/query/live-views.js';
import { wholeFramesSource } from '../../analysis/query/sources/paused.js';
import { pageWith } from '../support/application.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { methodsFor, numbersOf, paused, range } from '../support/query.js';

// Of 2×2 pixels, each frame covers all and then the left half. Every fifth has only its first draw.
const path = pageWith(
  `const gl = context('webgl2', {}, 2);
const made = program(gl, VERTEX, await text('a.frag'));
attribute(gl, 0, 3, [...cover(), 0, -3, 0, 0, 3, 0, -6, 0, 0]);
eachFrame((frame) => {
  gl.uniform1f(gl.getUniformLocation(made, 'tick'), frame);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  if (frame % 5 > 0) gl.drawArrays(gl.TRIANGLES, 3, 3);
});`,
  { 'a.frag': `${ES3}\nuniform float tick;\nvoid main() {\n  float twice = tick * 2.0;\n  color = vec4(twice);\n}` },
);
const fragmentsIn = (frame) => (frame % 5 > 0 ? 6 : 4);
const from = (first, last) => range(last - first + 1).map((at) => first + at);

async function start() {
  const said = [];
  const application = await paused({ program: path('index.html'), frame: 1, draw: 0 }, said);
  onTestFinished(() => application.close(false));
  const methods = methodsFor(application);
  const query = (text, frames = 1) => methods.query({ text, frames }, {});
  /** Lets it run until the work is done, and pauses it. */
  const whileRunning = async (work) => {
    const running = application.runTo('glFinish');
    await work();
    application.pause();
    await running;
  };
  return { application, methods, query, whileRunning, said };
}

describeWith('anyBrowser', 'a view of an application', () => {
  test('has each frame that the user runs or steps through, and no part of one', async () => {
    const { application, methods, query, whileRunning, said } = await start();
    let rows = await query('CREATE VIEW sums AS SELECT count(*) AS n, sum(twice:6) AS total FROM SFrags', 0);
    expect(numbersOf(rows, 'total')).toEqual([4 * 2]);
    const early = await query('SELECT HISTORY * FROM sums', 0);
    expect([early.total, early.notes]).toEqual([0, [expect.stringContaining('sums has no whole frame yet')]]);
    await query('CREATE VIEW double AS SELECT n * 2 AS n FROM sums', 0);

    rows = await query('FROM sums', 0);
    await whileRunning(async () => {
      while (rows.live.frame < 6) {
        rows = await methods.laterRows(rows.live, {});
        const { frame } = rows.live;
        expect(numbersOf(rows, 'total')).toEqual([fragmentsIn(frame) * 2 * frame]);
      }
      expect(numbersOf(await query('SELECT HISTORY min(frameID) AS first FROM double'), 'first')).toEqual([2]);
      await expect(query('SELECT xy FROM FB')).rejects.toThrow('Pause the application for this');
    });

    // A query in the middle of a frame takes nothing from it.
    await application.runTo('draw');
    await query('SELECT twice:6, color FROM SFrags', 0);
    await application.runTo('frameEnd');
    const last = application.hold.event.frame;
    const history = await query(
      'SELECT HISTORY frameID, total, double.n FROM sums JOIN double USING (frameID) ORDER BY 1',
    );
    expect(application.hold.event.frame).toBe(last);
    expect(['frameID', 'total', 'n'].map((name) => numbersOf(history, name))).toEqual([
      from(2, last),
      from(2, last).map((frame) => fragmentsIn(frame) * 2 * frame),
      from(2, last).map((frame) => fragmentsIn(frame) * 2),
    ]);

    await methods.debugRow({ frame: 2, draw: 0, xy: [1, 1] });
    expect(said.at(-1)).toContain('The row is of frame 2, which has passed');

    await whileRunning(async () => {
      await query('DROP VIEW double; DROP VIEW sums');
      await expect.poll(() => JSON.parse(application.running.places[0].plan ?? '{"log":1}').log).toBeUndefined();
    });
  });

  test('says which frames it lacks and why, and the others go on', async () => {
    const { application, query } = await start();
    await query(`CREATE VIEW picky AS SELECT CASE count(*) WHEN 4 THEN error('too few') ELSE 1 END AS one FROM Frags;
      CREATE VIEW pixels AS SELECT count(*) AS n FROM FB`);
    const first = application.hold.event.frame;
    while (application.hold.event.frame < 5) await application.runTo('frameEnd');
    const picky = await query('FROM picky');
    expect([picky.live.frame, picky.notes]).toEqual([4, [expect.stringMatching(/picky lacks frame 5: .*too few/)]]);
    expect(numbersOf(await query('SELECT HISTORY n FROM pixels'), 'n')).toEqual(from(first, 5).map(fragmentsIn));
  });

  test('forgets its oldest frames when it grows too large, and all of them when the page is reloaded', async () => {
    const { application } = await start();
    // This much memory allows 640,000 rows.
    const engine = await QueryEngine.open(32);
    onTestFinished(() => engine.close());
    application.follower = new LiveViews(engine, application.running, () => {});
    const run = async (text, source) => (await engine.run(await engine.parse(text), source)).result;
    const frames = async () => {
      const result = await run('SELECT HISTORY DISTINCT frameID FROM wide ORDER BY 1');
      return [(await result.chunks().next()).value[0][0], result.notes];
    };
    await run('CREATE VIEW wide AS FROM range(150000)', wholeFramesSource(application, 1));
    while (application.hold.event.frame < 1 + 4) await application.runTo('frameEnd');
    expect(await frames()).toEqual([[4, 5], [expect.stringContaining('forgotten its 3 oldest frames')]]);
    await application.running.rerun();
    await application.run({
      heedsBreakpoints: true,
      arrive: ({ event }) => event.at === 'frameEnd' && event.frame === 1 && {},
    });
    expect(await frames()).toEqual([[0, 1], []]);
  });
});
