import { expect, test } from 'vitest';
import { stepInTargets } from '../../debugger/run/stepping.js';
import { textOf } from '../../glsl/source.js';
import { useEngine } from '../support/engine.js';
import { ES3, lineOf } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const CALLS = `${ES3}
  float half_(float x) {
    float h = x * 0.5;
    return h;
  }
  float quarter(float x) {
    return half_(half_(x)) + 0.0;
  }
  void nothing() {}
  void main() {
    float a = 8.0;
    float b = quarter(a) + half_(100.0); // here
    nothing();
    color = vec4(b);
  }`;

describeWith('anyBrowser', 'stepping', () => {
  const { open, stopHere } = useEngine();
  const returned = ({ returned: values }) =>
    Promise.all(values.map(async (value) => `${value.name} ${await value.text()}`));

  test('over goes through the tests of if, for, while, do and switch, and back retraces it', async () => {
    const run = await open(`${ES3}
      void main() {
        int n = 0;
        for (int i = 0; i < 2; i++) if (i == 1) n += 1; else continue;
        while (n < 2) n++;
        do n--; while (n > 1);
        switch (n) { case 0: n = 5; break; case 1: n = 6; default: n = 7; }
      }`);
    await run.session.start();
    const forwards = [run.at, ...(await run.trail('stepOver', 100))];
    expect(forwards).toEqual([
      ...[
        'int n = 0',
        'for (int i = 0; i < 2; i++)',
        'i < 2',
        'if (i == 1)',
        'continue',
        'i < 2',
        'if (i == 1)',
        'n += 1',
        'i < 2',
      ],
      ...['n < 2', 'n++', 'n < 2', 'n--', 'n > 1', 'switch (n)', 'n = 6', 'n = 7', '}'],
    ]);
    expect(run.session.stop.reason).toBe('end');
    expect(await run.trail('stepBack', forwards.length - 1)).toEqual(forwards.toReversed().slice(1));
    expect((await run.session.stepBack()).reason).toBe('entry');
  });

  test('into follows every call in order', async () => {
    const at = await stopHere(CALLS);
    const inHalf = ['float h = x * 0.5', 'return h'];
    expect(await at.trail('stepInto', 10)).toEqual([
      ...['return half_(half_(x)) + 0.0', ...inHalf, ...inHalf, ...inHalf],
      ...['nothing()', '}', 'color = vec4(b)'],
    ]);
  });

  test("into can choose among a line's calls", async () => {
    const at = await stopHere(CALLS);
    const targets = stepInTargets(at.session.run, at.session.stop.moment);
    expect(targets.map(({ call }) => textOf(call.span))).toEqual(['quarter(a)', 'half_(100.0)']);
    await at.session.stepInto(targets[1]);
    expect(at.stack).toEqual(['main', 'half_']);
    await at.expectValues({ x: '100.0' });
  });

  test('out shows what the functions that it left returned, though they are called again before the next stop', async () => {
    const at = await stopHere(CALLS);
    await at.trail('stepInto', 2);
    expect(at.stack).toEqual(['main', 'quarter', 'half_']);
    const stop = await at.session.stepOut();
    expect(at.at).toBe('nothing()');
    expect(await returned(stop)).toEqual(['half_() returned 4.0', 'quarter() returned 2.0']);
  });

  test("over a function's last statement does not enter the next call of the same statement", async () => {
    const at = await stopHere(CALLS);
    await at.trail('stepInto', 3);
    expect(await at.trail('stepOver', 1)).toEqual(['nothing()']);
  });

  test('back leaves a function by its call, and passes over calls', async () => {
    const at = await stopHere(CALLS);
    await at.trail('stepInto', 4);
    await at.expectValues({ x: '4.0' });
    expect(await at.trail('stepBack', 2)).toEqual([
      'return half_(half_(x)) + 0.0',
      'float b = quarter(a) + half_(100.0)',
    ]);
    await at.trail('stepOver', 2);
    expect(await at.trail('stepBack', 2)).toEqual(['nothing()', 'float b = quarter(a) + half_(100.0)']);
  });

  test('a function that falls off its end returned nothing known', async () => {
    const at = await stopHere(
      `${ES3}
      float positive(float x) {
        if (x > 0.0) return x; // here
      }
      void main() { color = vec4(positive(1.0), positive(-1.0), 0.0, 0.0); }`,
    );
    await at.breakAt();
    expect(await returned(await at.session.stepOut())).toEqual(['positive() returned 1.0']);
    await at.breakAt('// here');
    await at.session.reverseContinue();
    await at.expectValues({ x: '-1.0' });
    expect(await returned(await at.session.stepOut())).toEqual(['positive() returned uninitialized']);
  });

  test('restarting a frame goes to the first statement of that very call', async () => {
    const at = await stopHere(CALLS);
    await at.trail('stepInto', 5);
    await at.session.restartFrame(2);
    expect(at.at).toBe('float h = x * 0.5');
    await at.expectValues({ x: '4.0' });
    await at.session.restartFrame(0);
    expect(at.at).toBe('float a = 8.0');
  });

  test('each frame knows the iteration of each loop around it', async () => {
    const at = await stopHere(
      `${ES3}
      void leaf(int n) {
        int k = 0;
        do {
          color = vec4(k); // here
        } while (++k < n);
      }
      void main() {
        for (int i = 0; i < 3; i++) { int j = 0; while (bool more = j++ < 2) leaf(i + j); }
      }`,
      {},
      { condition: 'n == 4 && k == 2' },
    );
    expect(await at.session.stop.moment.iterations()).toEqual([[3, 2], [3]]);
    expect(await at.value('more', 0)).toBe('true');
  });

  test('the end of an early return shows only what was declared by then', async () => {
    const run = await open(`${ES3}
      void main() {
        float early = 1.0;
        if (early > 0.0) { color = vec4(2.0); return; }
        float late = 3.0;
      }`);
    await run.session.start();
    expect((await run.session.continue()).reason).toBe('end');
    expect(run.line).toBe(8);
    await run.expectValues({ early: '1.0', 'color.x': '2.0', late: '<late is not declared here.>' });
    expect(await run.session.continue()).toBeUndefined();
  });

  test('a discard ends the run where it stands, even inside an endless loop', async () => {
    const run = await open(`${ES3}
      void cut(int n) { if (n == 3) discard; }
      void main() { for (int i = 0; ; i++) { cut(i); color = vec4(i); } }`);
    await run.session.start();
    const { reason, description } = await run.session.continue();
    expect([reason, description, run.at, run.stack]).toEqual([
      'end',
      'The fragment was discarded',
      'discard',
      ['main', 'cut'],
    ]);
    await run.expectValues({ n: '3', 'color.x': '2.0' });
  });

  test('an endless loop stops at the limit, and is named though the limit is passed in an inner one', async () => {
    const source = `${ES3}
      void main() {
        int turns = 0;
        while (turns >= 0) {
          for (int i = 0; i < 9; i++) color = vec4(i);
          turns++;
        }
      }`;
    const run = await open(source, { loopLimit: 1005, size: [512, 512] });
    await run.session.start();
    const { reason, description } = await run.session.continue();
    expect(reason).toBe('exception');
    expect(description).toContain(`main.frag:${lineOf(source, 'while')}:9: this while loop had not ended`);
    await run.expectValues({ turns: '100' });
    await expect(run.verify()).rejects.toThrow('loopLimit of 1005');
  });

  test('a loop that the driver itself refuses as endless can still be debugged', async () => {
    const run = await open(`${ES3}\nvoid main() {\n  int n = 0;\n  for (;;) color = vec4(n++);\n}`, { loopLimit: 50 });
    await run.session.start();
    expect((await run.session.continue()).description).toContain('main.frag:6:3: this for loop had not ended');
    await run.expectValues({ n: '50' });
  });

  test('an endless loop in the vertex shader is named before the fragment shader is run', async () => {
    const files = {
      'a.frag': `${ES3}\nvoid main() { color = vec4(1.0); }`,
      'a.vert':
        '#version 300 es\nin vec4 position;\nvoid main() {\n  while (position.x > 0.0) {}\n  gl_Position = position;\n}',
    };
    await expect(open(files)).rejects.toThrow(/a\.vert:4:3: this while loop had not ended when vertex 1/);
  });
});
