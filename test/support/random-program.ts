/**
 * Random integer programs, with an interpreter that says what a debugger must show in them.
 * A side effect only touches a variable that the rest of its statement leaves alone, so no order is left to the driver.
 */
import fc from 'fast-check';

const LOCALS = ['a', 'b', 'c'];
const FUNCTIONS = 3;
const OPERATIONS = { '+': (x, y) => (x + y) | 0, '-': (x, y) => (x - y) | 0, '*': Math.imul };

/** A piece of code is its text and a function of the state. */
const code = (text, run) => ({ text, run });
class Jump {
  constructor(kind, value) {
    Object.assign(this, { kind, value });
  }
}

function pure(names) {
  const leaf = fc.oneof(
    { weight: 1, arbitrary: fc.integer({ min: 0, max: 9 }).map((n) => code(`${n}`, () => n)) },
    { weight: 3, arbitrary: fc.constantFrom(...names).map((name) => code(name, (state) => state.vars[name])) },
  );
  const operation = (operand) =>
    fc
      .tuple(operand, fc.constantFrom('+', '-', '*'), leaf)
      .map(([x, op, y]) => code(`(${x.text} ${op} ${y.text})`, (s) => OPERATIONS[op](x.run(s), y.run(s))));
  return fc.oneof(leaf, operation(leaf), operation(operation(leaf)));
}

/** An expression that writes to `victim`, or calls a function that may write to it and to the global. */
function effect(victim, callable) {
  const others = pure(LOCALS.filter((name) => name !== victim));
  const update = fc.constantFrom(
    code(`${victim}++`, ({ vars }) => ((vars[victim] = (vars[victim] + 1) | 0) - 1) | 0),
    code(`--${victim}`, ({ vars }) => (vars[victim] = (vars[victim] - 1) | 0)),
  );
  const assignment = others.map((x) =>
    code(`(${victim} += ${x.text})`, (s) => (s.vars[victim] = (s.vars[victim] + x.run(s)) | 0)),
  );
  const call = fc
    .tuple(fc.nat({ max: Math.max(callable - 1, 0) }), others)
    .map(([index, x]) => code(`f${index}(${x.text}, ${victim})`, (s) => s.call(index, x.run(s), victim)));
  return callable > 0 ? fc.oneof(update, assignment, call, call) : fc.oneof(update, assignment);
}

function condition(callable) {
  const compare = (left, names) =>
    fc.tuple(left, pure(names)).map(([x, y]) => code(`${x.text} < ${y.text}`, (s) => x.run(s) < y.run(s)));
  const plain = compare(pure(LOCALS), LOCALS);
  const effectful = compare(effect('c', callable), ['a', 'b']);
  const logical = fc
    .tuple(plain, fc.boolean(), effectful)
    .map(([x, isAnd, y]) =>
      code(`${x.text} ${isAnd ? '&&' : '||'} ${y.text}`, (s) => (isAnd ? x.run(s) && y.run(s) : x.run(s) || y.run(s))),
    );
  return fc.oneof(plain, effectful, logical);
}

/** A statement is a function that prints its lines, and gives back how to run it. */
const simple = (text, run) => (print) => {
  const line = print(text);
  return (state) => (state.reach(line), run(state));
};
const sequence = (statements) => (print) => {
  const runs = statements.map((statement) => statement(print));
  return (state) => runs.forEach((run) => run(state));
};
const jump = (kind, value) =>
  simple(value ? `return ${value.text};` : `${kind};`, (state) => {
    throw new Jump(kind, value?.run(state));
  });

function catching(kinds, run) {
  try {
    run();
  } catch (thrown) {
    if (!kinds.includes(thrown.kind)) throw thrown;
    return thrown;
  }
  return undefined;
}

function ifStatement(test, whenTrue, whenFalse) {
  return (print) => {
    const line = print(`if (${test.text}) {`);
    const first = whenTrue(print);
    print('} else {');
    const second = whenFalse(print);
    print('}');
    return (state) => (state.reach(line), test.run(state) ? first(state) : second(state));
  };
}

function loop(form, count, extra, body, counter) {
  return (print) => {
    const test = `${counter}++ < ${count} && (${extra.text})`;
    print(
      {
        for: `for (int ${counter} = 0; ${counter} < ${count}; ${counter}++) {`,
        while: `{ int ${counter} = 0; while (${test}) {`,
        do: `{ int ${counter} = 0; do {`,
      }[form],
    );
    const run = body(print);
    print({ for: '}', while: '} }', do: `} while (${test}); }` }[form]);
    return (state) => {
      let turns = 0;
      const goesOn = () => turns++ < count && (form === 'for' || extra.run(state));
      for (let more = form === 'do' || goesOn(); more; more = goesOn()) {
        if (catching(['break', 'continue'], () => run(state))?.kind === 'break') break;
      }
    };
  };
}

function switchStatement(selector, cases) {
  return (print) => {
    const line = print(`switch (${selector.text} & 3) {`);
    const runs = cases.map((body, index) => (print(index < 2 ? `case ${index}:` : 'default:'), body(print)));
    print('}');
    return (state) => {
      state.reach(line);
      const first = Math.min(selector.run(state) & 3, 2);
      catching(['break'], () => runs.slice(first).forEach((run) => run(state)));
    };
  };
}

function block(place) {
  const { version, callable, depth, inLoop, isMain } = place;
  const inner = (traits = {}) => fc.constant(0).chain(() => block({ ...place, depth: depth + 1, ...traits }));
  const assign = (target, value) =>
    value.map((x) => simple(`${target} = ${x.text};`, (s) => (s.vars[target] = x.run(s))));
  const exits = [
    isMain ? fc.constant(jump('return')) : pure(LOCALS).map((value) => jump('return', value)),
    ...(depth > 1 ? [fc.constant(jump('discard'))] : []),
    ...(inLoop ? ['break', 'continue', 'break', 'continue'].map((kind) => fc.constant(jump(kind))) : []),
  ];
  const statements = [
    assign('a', pure(LOCALS)),
    assign('a', effect('b', callable)),
    assign('b', effect('c', callable)),
    pure(LOCALS).map((x) => simple(`total += ${x.text};`, (s) => (s.globals.total = (s.globals.total + x.run(s)) | 0))),
    fc.tuple(condition(callable), fc.oneof(...exits)).map(([test, exit]) => ifStatement(test, exit, sequence([]))),
  ];
  if (version === 300) {
    statements.push(
      fc
        .tuple(effect('c', 0), pure(['a', 'b']))
        .map(([index, x]) =>
          simple(`cells[${index.text} & 1] = ${x.text};`, (s) => (s.globals[`cells[${index.run(s) & 1}]`] = x.run(s))),
        ),
    );
  }
  if (depth < 2) {
    const forms = version === 300 ? ['for', 'while', 'do'] : ['for'];
    const loops = fc
      .tuple(fc.constantFrom(...forms), fc.integer({ min: 0, max: 3 }), condition(callable), inner({ inLoop: true }))
      .map((parts) => loop(...parts, `i${depth}`));
    statements.push(
      loops,
      loops,
      fc.tuple(condition(callable), inner(), inner()).map((parts) => ifStatement(...parts)),
    );
    if (version === 300)
      statements.push(
        fc.tuple(pure(LOCALS), inner(), inner(), inner()).map(([x, ...cases]) => switchStatement(x, cases)),
      );
  }
  return fc
    .array(fc.oneof(...statements), { minLength: depth === 0 ? 2 : 1, maxLength: isMain && depth === 0 ? 5 : 2 })
    .map(sequence);
}

/** Gives `{ text, trace(x, y) }`. A trace lists each statement that a pixel reaches, with the variables before it. */
export function randomProgram(version) {
  const bodies = Array.from({ length: FUNCTIONS + 1 }, (_, index) =>
    block({ version, callable: index, depth: index < 2 ? 1 : 0, inLoop: false, isMain: index === FUNCTIONS }),
  );
  return fc.tuple(...bodies).map((statements) => {
    const output = version === 300 ? 'color' : 'gl_FragColor';
    const lines = [
      version === 300 ? '#version 300 es' : '',
      `precision highp float; precision highp int; ${version === 300 ? 'out vec4 color;' : ''}`,
      'int total = 0; int cells[2];',
    ];
    const print = (text) => lines.push(text);
    const runs = statements.map((body, index) => {
      const isMain = index === FUNCTIONS;
      print(
        isMain
          ? 'void main() { int a = int(gl_FragCoord.x), b = int(gl_FragCoord.y), c = 1; cells[0] = 0; cells[1] = 0;'
          : `int f${index}(int a, inout int b) { int c = 2;`,
      );
      const last = isMain
        ? simple(`${output} = vec4(a, b + c, total, cells[0] - cells[1]);`, () => {})
        : jump(
            'return',
            code('a - c', ({ vars }) => (vars.a - vars.c) | 0),
          );
      const run = sequence([body, last])(print);
      print('}');
      return run;
    });

    function trace(x, y) {
      const steps = [];
      const globals = { total: 0, 'cells[0]': 0, 'cells[1]': 0 };
      const frame = (vars, depth) => ({
        vars,
        globals,
        reach: (line) => steps.push({ line, depth, values: { ...vars, ...globals } }),
        call(index, a, victim) {
          const callee = frame({ a, b: vars[victim], c: 2 }, depth + 1);
          const { value } = catching(['return'], () => runs[index](callee));
          vars[victim] = callee.vars.b;
          return value;
        },
      });
      catching(['return', 'discard'], () => runs[FUNCTIONS](frame({ a: x, b: y, c: 1 }, 1)));
      return steps;
    }
    const text = `${lines.join('\n')}\n`;
    return { text, trace, [fc.toStringMethod]: () => `\n${text}` };
  });
}
