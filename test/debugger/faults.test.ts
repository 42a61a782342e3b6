import { expect, test } from 'vitest';
import { evaluate } from '../../debugger/run/evaluate.js';
import { nanOrigins, stopAtNanOrigin } from '../../debugger/views/nan-origins.js';
import { useEngine } from '../support/engine.js';
import { ES3, HEADS, lineOf } from '../support/files.js';
import { describeWith } from '../support/needs.js';

describeWith('anyBrowser', 'faults', () => {
  const { open, stopHere } = useEngine();

  /** The description of each stop for these exception filters, having checked that going back meets the same ones. */
  async function faultsIn(source, kinds, fields) {
    const { session } = await open(source, fields);
    await session.breakpoints.replace(
      'exceptions',
      kinds.map((fault, id) => ({ id, target: { kind: 'fault', fault } })),
    );
    const forwards = [];
    for (let stop = await session.start(); stop.fault; stop = await session.continue()) forwards.push(stop.description);
    const backwards = [];
    while ((await session.reverseContinue()).fault) backwards.unshift(session.stop.description);
    expect(backwards).toEqual(forwards);
    return forwards;
  }

  test.each(HEADS)(
    'in %s each invocation is counted at the sub-expression where its first NaN or infinity arises',
    async (_, head) => {
      const source = `${head}
      float root(float a) { return 1.0 + sqrt(a - 2.0); }
      float same(float a) { return a; }
      void main() {
        vec2 p = floor(gl_FragCoord.xy);
        float sum = 0.0;
        for (int i = 0; i < 3; i++) {
          sum += root(p.x + float(3 - i)) * 2.0;
        }
        sum /= same(p.y) - 5.0;
        color = vec4(sum * 0.5);
      }`;
      const run = await open(source, { size: [4, 7] });
      const { origins, sheet } = await nanOrigins(run.session.stage);
      // Column 0 takes the root of -1 in its third iteration. Row 5 divides by zero, but its first pixel already has a NaN.
      expect(origins).toMatchObject([
        {
          place: { line: lineOf(source, 'sqrt') },
          expression: 'sqrt(a - 2.0)',
          invocations: 7,
          example: { pixel: [0, 3] },
          operands: [{ expression: 'a - 2.0', value: '-1.0' }],
          result: 'NaN',
        },
        {
          place: { line: lineOf(source, '/=') },
          expression: 'sum /= same(p.y) - 5.0',
          invocations: 3,
          example: { pixel: [2, 5] },
          result: 'Inf',
        },
      ]);
      expect([...sheet.series[0].channels[0].subarray(20, 24)]).toEqual([1, 2, 2, 2]);

      await run.session.start();
      await run.session.jump(origins[0].example, stopAtNanOrigin);
      expect([run.stack, await run.value('i', 0)]).toEqual([['main', 'root'], '2']);
      // This one comes after a call has returned.
      await run.session.jump(origins[1].example, stopAtNanOrigin);
      expect([run.stack, await run.value('p')]).toEqual([['main'], 'vec2(2.0, 5.0)']);
      await run.session.stepOver();
      expect([run.at, await run.value('sum')]).toEqual(['color = vec4(sum * 0.5)', 'Inf']);
    },
  );

  test.each(HEADS)(
    'in %s exception breakpoints stop where a NaN or an infinity is made, not where it is passed on',
    async (_, head) => {
      const source = `${head}
      uniform float zero;
      void main() {
        vec2 far = vec2(1.0) / vec2(zero, 1.0);
        far += 1.0;
        float bad = far.x - far.x * 2.0;
        color = vec4(bad + 1.0);
      }`;
      const infinity =
        'vec2(1.0) / vec2(zero, 1.0) gives vec2(Inf, 1.0), with vec2(1.0) = vec2(1.0, 1.0), vec2(zero, 1.0) = vec2(0.0, 1.0)';
      const nan = 'far.x - far.x * 2.0 gives NaN, with far.x = Inf, far.x * 2.0 = Inf';
      expect(await faultsIn(source, ['nan'])).toEqual([nan]);
      expect(await faultsIn(source, ['nan', 'infinity'])).toEqual([infinity, nan]);
    },
  );

  test('undefined arguments are caught, and defined ones are not', async () => {
    const source = `${ES3}
      uniform float zero; uniform int two;
      void main() {
        float list[2] = float[](1.0, 2.0), x = pow(zero, 2.0) + list[two - 1] + smoothstep(zero, 1.0, 0.5);
        x += pow(zero - 1.0, 2.0);
        vec2 n = normalize(vec2(zero));
        x += smoothstep(1.0, zero, 0.5);
        list[two] = 0.0;
        int q = two; q /= two - 2;
        color = vec4(x, n, q);
      }`;
    expect(await faultsIn(source, ['undefined'], { uniforms: { two: 2 } })).toEqual([
      'pow(zero - 1.0, 2.0) is undefined: the base is negative, or zero with an exponent that is not positive, with zero - 1.0 = -1.0',
      'normalize(vec2(zero)) is undefined: the vector is zero, with vec2(zero) = vec2(0.0, 0.0)',
      'smoothstep(1.0, zero, 0.5) is undefined: the edges are reversed or equal, with zero = 0.0',
      'list[two] is undefined: the index is outside 0 to 1, with two = 2',
      'q /= two - 2 is undefined: the divisor is zero, with q = 2, two - 2 = 0',
    ]);
  });

  test.each(HEADS)(
    'in %s reads of what is uninitialized are caught, in the one invocation that makes them',
    async (_, head) => {
      const source = `${head}
      void fill(out float x) { x = 1.0; }
      void forget(out float x) {}
      void main() {
        vec3 v; float sum, list[2], filled, forgotten = 1.0;
        v.xy = gl_FragCoord.xy; fill(filled);
        if (v.x != 1.5 || v.y != 6.5) { color = vec4(v.yx, filled, 0.0); return; }
        sum += 1.0;
        list[0] = v.z;
        for (int i = 0; i < 2; i++) sum += list[i];
        forget(forgotten);
        color = vec4(forgotten);
      }`;
      expect(await faultsIn(source, ['uninitialized'])).toEqual(
        ['sum', 'v.z', 'list[i]', 'forgotten'].map((text) => `${text} is read while uninitialized`),
      );
    },
  );

  test.each(HEADS)("in %s a write by a loop's increment leads to the test after it", async (_, head) => {
    const at = await stopHere(
      `${head}
      void main() {
        for (int i = 0; i < 3; i++) {
          color = vec4(0.0);
          color += float(i); // here
        }
      }`,
      {},
      { hitCondition: '3' },
    );
    const { description } = await at.session.goToLastWrite(await evaluate(at.session.stop.moment, 'i'));
    expect([description, at.at, await at.value('i')]).toEqual(['i has just been written by i++', 'i < 3', '2']);
    for (let steps = 0; steps < 6; steps++) await at.session.stepBack();
    await at.session.goToLastWrite(await evaluate(at.session.stop.moment, 'i'));
    expect(at.at).toMatch(/^for \(int i = 0/);
  });

  test('arithmetic on constants is checked unless it is evidently finite', async () => {
    const source = `${ES3}\nconst float BIG = 1.0 / 0.0;\nvoid main() { color = vec4(BIG - BIG, 1e30 * 1e30, 2.0 * 3.0, 0.0); }`;
    expect(await faultsIn(source, ['infinity'])).toEqual(['1e30 * 1e30 gives Inf']);
    expect(await faultsIn(source, ['nan'])).toEqual(['BIG - BIG gives NaN, with BIG = Inf, BIG = Inf']);
  });

  test('a target with side effects is evaluated once, and its old value is an operand', async () => {
    const source = `${ES3}
      uniform float zero;
      void main() {
        float list[3] = float[](zero / zero, zero, 1.0); int i = 0;
        list[i++] += 1.0;
        list[i++] /= zero;
        color = vec4(list[0], list[1], list[2], uvec2(1, zero - float(i)).y);
      }`;
    expect(await faultsIn(source, ['nan'])).toEqual([
      'zero / zero gives NaN, with zero = 0.0, zero = 0.0',
      'list[i++] /= zero gives NaN, with list[i++] = 0.0, zero = 0.0',
    ]);
    expect(await faultsIn(source, ['undefined'])).toEqual([
      'uvec2(1, zero - float(i)) is undefined: a negative float is made unsigned, with zero - float(i) = -2.0',
    ]);
  });

  test('a value leads back to the statement that wrote it', async () => {
    const at = await stopHere(`${ES3}
      uniform float gain;
      float twice(float x) { return x * 2.0; }
      void show(vec2 v, float unset[2]) {
        color = v.xyxy; // here
      }
      void main() {
        vec2 v = vec2(0.0); float unset[2];
        for (int i = 0; i < 3; i++) {
          if (i < 2) v.x = twice(float(i));
          v.y += 1.0;
        }
        show(v + twice(0.0), unset);
      }`);
    const back = async (expression) => at.session.goToLastWrite(await evaluate(at.session.stop.moment, expression));
    await expect(back('gain')).rejects.toThrow('gain is a uniform');
    await expect(back('color')).rejects.toThrow('color has not been written yet');
    await back('v');
    expect(at.at).toBe('show(v + twice(0.0), unset)');
    await back('v.x');
    expect([at.at, at.stack, await at.value('i')]).toEqual(['v.x = twice(float(i))', ['main'], '1']);
    await back('v');
    expect([at.at, await at.value('i')]).toEqual(['v.y += 1.0', '0']);
  });
});
