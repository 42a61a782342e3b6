import { expect, test } from 'vitest';
import { evaluate } from '../../debugger/run/evaluate.js';
import { startOf } from '../../glsl/source.js';
import { useEngine } from '../support/engine.js';
import { ES3, lineOf } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const LOOP = `${ES3}
  int calls = 0;
  bool isOdd(int n) { calls++; return n % 2 == 1; }
  void main() {
    int sum = 0;
    for (int i = 1; i <= 6; i++) {
      sum += i; // here
    }
    color = vec4(sum, calls, 0, 0);
  }`;

describeWith('anyBrowser', 'breakpoints', () => {
  const { open, stopHere } = useEngine();

  /** The value of an expression at every stop to the end, having checked that going back meets the same stops. */
  async function atEachStop(run, expression) {
    const forwards = [];
    for (; run.session.stop.reason.endsWith('breakpoint'); await run.session.continue())
      forwards.push(await run.value(expression));
    const backwards = [];
    while ((await run.session.reverseContinue()).reason !== 'entry') backwards.unshift(await run.value(expression));
    expect(backwards).toEqual(forwards);
    return forwards.join(' ');
  }

  test.each([
    [{}, '1 2 3 4 5 6'],
    [{ hitCondition: '4' }, '4'],
    [{ hitCondition: '>= 5' }, '5 6'],
    [{ hitCondition: '<3' }, '1 2'],
    [{ hitCondition: '% 3' }, '3 6'],
    [{ condition: 'sum > 5' }, '4 5 6'],
    [{ condition: 'isOdd(i)', hitCondition: '> 1' }, '3 5'],
    [{ condition: 'isOdd(i++) && calls == 1' }, '1 3 5'],
  ])('%j stops at i = %s, both ways', async (options, stops) => {
    const at = await stopHere(LOOP, {}, options);
    expect(await atEachStop(at, 'i')).toBe(stops);
  });

  test('a condition that cannot be read says why', async () => {
    const run = await open(LOOP);
    const results = await run.breakAt(
      { at: '// here', condition: 'summ > 1' },
      { at: '// here', condition: 'sum' },
      { at: '// here', hitCondition: 'often' },
    );
    expect(results.map(({ problem }) => problem)).toEqual([
      expect.stringContaining('summ is not declared here. Did you mean "sum"?'),
      expect.stringContaining('this is int, where bool is needed'),
      expect.stringContaining('"often" is not a hit count'),
    ]);
  });

  test('a logpoint prints and does not stop', async () => {
    const run = await open(LOOP);
    await run.breakAt({ at: '// here', logMessage: 'i={i} next={sum + i} {nope}', condition: 'i > 4' });
    expect((await run.session.start()).reason).toBe('end');
    expect(run.logs).toEqual(['i=5 next=15 <nope is not declared here.>', 'i=6 next=21 <nope is not declared here.>']);
  });

  test('stepping over a call stops at a breakpoint inside it', async () => {
    const run = await open(`${ES3}\nfloat one() {\n  return 1.0;\n}\nvoid main() {\n  color = vec4(one());\n}`);
    await run.breakAt('return 1.0');
    await run.session.start(true);
    expect((await run.session.stepOver()).reason).toBe('breakpoint');
    expect(run.stack).toEqual(['main', 'one']);
  });

  test("a line breakpoint is on the line's first statement, and an inline one on the statement at its column", async () => {
    const line = 'void main() { for (int i = 0; i < 3; i++) color = vec4(i); }';
    const source = `${ES3}\n${line}`;
    for (const [snippet, stops] of [
      [undefined, '-1'],
      ['i < 3', '0 1 2 3'],
      ['vec4(i)', '0 1 2'],
    ]) {
      const run = await open(source.replace('out vec4 color;', 'out vec4 color; int i = -1;'));
      await run.breakAt({ at: 'void main', column: snippet && line.indexOf(snippet) + 1 });
      await run.session.start();
      expect(await atEachStop(run, 'i')).toBe(stops);
    }
  });

  test('a breakpoint moves to the next code, or says why it cannot be hit', async () => {
    const source = `${ES3}
      // about unused
      float unused() {
        return 1.0;
      }
      void main() { // header
        // comment
      #if 0
        color = vec4(3.0);
      #else
        color = vec4(1.0,
          2.0, 3.0, 4.0);
      #endif
      } // closing
      // after`;
    const run = await open(source);
    const results = await run.breakAt(
      '// header',
      '// comment',
      '2.0, 3.0',
      '// closing',
      'vec4(3.0)',
      'return 1.0',
      '// about',
      '// after',
    );
    const code = lineOf(source, 'vec4(1.0,');
    expect(results.map((result) => result.problem ?? startOf(result.sites[0].origin.span).line)).toEqual([
      ...[code, code, code, lineOf(source, '// closing')],
      'This line is in an inactive #if branch.',
      'unused is unreachable: it is never called from main.',
      'unused is unreachable: it is never called from main.',
      'There is no statement at or after this line.',
    ]);
  });

  test('a file that is included twice stops in both copies', async () => {
    const at = await stopHere({
      'main.frag': `${ES3}\nvoid main() {\n  int n = 1;\n#include "double.glsl"\n#include "double.glsl"\n}`,
      'double.glsl': 'n *= 2; // here\n',
    });
    expect(await atEachStop(at, 'n')).toBe('1 2');
  });

  test('a function breakpoint takes all overloads, or one', async () => {
    const source = `${ES3}
      float f(float x) { return x; }
      float f(vec2 x) { while (x.x > 9.0) x.x--; return x.y; }
      void main() { color = vec4(f(1.0), f(vec2(2.0)), f(3.0), 0.0); }`;
    for (const [name, stops] of [
      ['f', '1.0 vec2(2.0, 2.0) 3.0'],
      ['f(vec2)', 'vec2(2.0, 2.0)'],
    ]) {
      const run = await open(source);
      await run.session.breakpoints.replace('functions', [{ id: 1, target: { kind: 'function', name } }]);
      expect((await run.session.start()).reason).toBe('function breakpoint');
      expect(await atEachStop(run, 'x')).toBe(stops);
    }
  });

  test.each([
    ['a', {}, '1 2 3 4 5'],
    ['a[1]', {}, '2 3 5'],
    ['a[1].y', {}, '3 5'],
    ['a', { condition: 'mark % 2 == 0' }, '2 4'],
    ['a[1]', { hitCondition: '2' }, '3'],
  ])('a data breakpoint on %s with %j stops after the writes marked %s', async (path, options, stops) => {
    const run = await open(`${ES3}
      vec2 a[2]; int mark;
      void set(out vec2 v) { v = vec2(7.0); }
      void main() {
        int one = int(gl_FragCoord.w);
        mark = 1; a[0].x = 1.0;
        mark = 2; a[one].x = 1.0;
        mark = 3; a[1][one] = 1.0;
        mark = 4; set(a[0]);
        mark = 5; set(a[one]);
        mark = 6;
      }`);
    const { moment } = await run.session.start();
    const watched = (await evaluate(moment, path)).slots;
    await run.session.breakpoints.replace('data', [
      { id: 1, target: { kind: 'data', watched, name: path }, ...options },
    ]);
    expect((await run.session.continue()).reason).toBe('data breakpoint');
    expect(await atEachStop(run, 'mark')).toBe(stops);
  });
});
