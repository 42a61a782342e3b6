import { versionDirective, type Dialect } from '../glsl/dialect.js';
import type { Shader } from '../glsl/shader.js';
import type { Expression, FunctionDefinition, Statement, Variable } from '../glsl/tree.js';
import { arrayOf, BOOL, FLOAT, INT, numeric } from '../glsl/types.js';
import { allExpressions, variablesWrittenBy } from '../glsl/walk.js';
import * as b from './build.js';
import { IVEC4, VEC4 } from './build.js';
import { printProgram } from './print-program.js';
import {
  FILTERS,
  HALF_BASE,
  OUTCOMES,
  PARTS,
  QUESTION_FIELDS,
  QUESTION_VECTORS,
  SPECIAL_FLOATS,
  type QuestionField,
} from './question.js';
import { SlotMap } from './slots.js';

/** The text of an instrumented stage, and the names by which a replay talks to it. */
export interface Instrumented {
  readonly text: string;
  readonly slots: SlotMap;
  readonly questionUniform: string;
  /** For a vertex shader, how its answer gets out. */
  readonly vertex?: {
    readonly fragmentText: string;
    readonly answerVarying: string;
    /** Without transform feedback, each vertex is drawn as a point at the place that this attribute gives. */
    readonly placeAttribute?: string;
  };
  nameOf(variable: Variable): string;
}

/** The globals through which an instrumented shader takes its question and gives its answer. */
export class Channel {
  readonly slots = new SlotMap();
  /** Copies of the question's fields: SwiftShader checks bounds at every read of a uniform. */
  readonly asked = Object.fromEntries(QUESTION_FIELDS.map((name) => [name, b.fresh(name, INT)])) as Record<
    QuestionField,
    Variable
  >;
  readonly floats = b.zeroed('floats', VEC4);
  readonly integers = b.zeroed('integers', IVEC4);
  readonly written = b.zeroed('written', VEC4);
  readonly found = b.zeroed('found', numeric('int', 2));
  readonly matches = b.zeroed('matches', INT);
  readonly discarded = b.zeroed('discarded', BOOL);
  /** The loop iterations that are left; negative once they have run out. */
  readonly budget = b.zeroed('budget', INT);

  readonly question = b.fresh('question', arrayOf(IVEC4, QUESTION_VECTORS), { storage: 'uniform' });
  readonly place = b.fresh('place', numeric('float', 2), { storage: 'input' });
  readonly answer: Variable;

  constructor(private readonly shader: Shader) {
    this.answer = answerVariable(shader.dialect);
  }

  /** Prints a shader that reads the question, runs `body`, and answers. */
  instrument(body: readonly Statement[], functions: readonly FunctionDefinition[]): Instrumented {
    const main = this.around(body, functions);
    return this.describe(printProgram({ shader: this.shader, main, functions }));
  }

  around(body: readonly Statement[], functions: readonly FunctionDefinition[]): Statement[] {
    const readQuestion = QUESTION_FIELDS.map((name, index) =>
      b.set(this.asked[name], b.swizzle(b.element(this.question, index >> 2), [index & 3])),
    );
    return [...readQuestion, b.set(this.budget, this.asked.loopLimit), ...body, ...this.writeAnswer(functions)];
  }

  describe({ text, nameOf }: Pick<Instrumented, 'text' | 'nameOf'>): Instrumented {
    const common = { text, nameOf, slots: this.slots, questionUniform: nameOf(this.question) };
    const { stage, version } = this.shader.dialect;
    if (stage === 'fragment') return common;
    const answerVarying = nameOf(this.answer);
    if (version >= 300) {
      return { ...common, vertex: { answerVarying, fragmentText: `${versionDirective(version)}\nvoid main() {}\n` } };
    }
    const fragmentText = `varying highp vec4 ${answerVarying};\nvoid main() { gl_FragColor = ${answerVarying}; }\n`;
    return { ...common, vertex: { answerVarying, fragmentText, placeAttribute: nameOf(this.place) } };
  }

  private writeAnswer(functions: readonly FunctionDefinition[]): Statement[] {
    const { asked, discarded } = this;
    const isRunaway = b.allOf(b.not(discarded), b.binary(this.budget, '<', 0));
    const isMatch = b.binary(this.matches, '>=', asked.nth);
    const outcome = b.choose(discarded, OUTCOMES.discarded, b.choose(isRunaway, OUTCOMES.runaway, OUTCOMES.finished));
    const verdict = b.construct(VEC4, outcome, isMatch, this.depth(functions), 0);
    const write = b.set(this.answer, this.encode(verdict));
    if (this.shader.dialect.stage === 'vertex') return [write, ...this.placePoint()];
    const isFiltered = b.choose(
      discarded,
      b.binary(asked.filter, '!=', FILTERS.none),
      this.is('filter', FILTERS.allButMatches),
    );
    return [write, b.when(b.allOf(isFiltered, b.not(isMatch), b.not(isRunaway)), { kind: 'discard' })];
  }

  private encode(verdict: Expression): Expression {
    const floats = b.choose(
      this.is('part', PARTS.floats),
      this.encodeFloats(),
      b.choose(this.is('part', PARTS.written), this.written, verdict),
    );
    const isFound = this.is('part', PARTS.found);
    const integers = b.choose(isFound, b.construct(IVEC4, this.found, this.matches, 0), this.integers);
    const holdsIntegers = b.anyOf(isFound, this.is('part', PARTS.integers));
    const { type } = this.answer;
    if (type !== VEC4)
      return b.choose(holdsIntegers, b.construct(type, integers), b.builtin('floatBitsToUint', type, floats));
    const quotient = b.binary(integers, '/', HALF_BASE);
    const remainder = b.binary(integers, '-', b.binary(quotient, '*', HALF_BASE));
    return b.choose(holdsIntegers, b.construct(VEC4, b.choose(this.is('half', 0), remainder, quotient)), floats);
  }

  private encodeFloats(): Expression {
    const { version, stage } = this.shader.dialect;
    if (version >= 300 || stage === 'fragment') return b.read(this.floats);
    const codes = b.range(4).map((component) => specialFloatCode(b.swizzle(this.floats, [component])));
    return b.choose(this.is('half', 0), this.floats, b.construct(VEC4, ...codes));
  }

  private is(name: QuestionField, value: number): Expression {
    return b.binary(this.asked[name], '==', value);
  }

  private depth(functions: readonly FunctionDefinition[]): b.Operand {
    if (this.shader.dialect.stage === 'vertex') return 0;
    const written = variablesWrittenBy(functions.flatMap(({ body }) => allExpressions(body)));
    const depthOutput = [...written].find(({ isBuiltin, name }) => isBuiltin && name.startsWith('gl_FragDepth'));
    return depthOutput ?? b.swizzle(realBuiltin('gl_FragCoord'), [2]);
  }

  private placePoint(): Statement[] {
    if (this.shader.dialect.version >= 300) return [];
    return [
      b.set(realBuiltin('gl_Position'), b.construct(VEC4, this.place, 0, 1)),
      b.set({ ...realBuiltin('gl_PointSize'), type: FLOAT }, b.float(1)),
    ];
  }
}

function specialFloatCode(value: Expression): Expression {
  const code = (special: number): number => SPECIAL_FLOATS.findIndex((other) => Object.is(other, special)) + 1;
  const largest: Expression = { kind: 'literal', type: FLOAT, text: '3.402823466e38' };
  const isNegativeZero = b.allOf(
    b.binary(value, '==', b.float(0)),
    b.binary(b.binary(b.float(1), '/', value), '<', b.float(0)),
  );
  const cases: [Expression, number][] = [
    [b.binary(value, '>', largest), code(Infinity)],
    [b.binary(b.binary(b.float(0), '-', value), '>', largest), code(-Infinity)],
    [isNegativeZero, code(-0)],
    [b.binary(value, '<=', largest), 0],
  ];
  return cases.reduceRight(
    (otherwise, [condition, result]) => b.choose(condition, result, otherwise),
    b.read(code(NaN)),
  );
}

/** The built-in itself, where the shader's own variable of that name may have been made a plain global. */
export function realBuiltin(name: string): Variable {
  return b.fresh(name, VEC4, { isBuiltin: true });
}

function answerVariable({ version, stage }: Dialect): Variable {
  if (version === 100) {
    return stage === 'vertex' ? b.fresh('answer', VEC4, { storage: 'output' }) : realBuiltin('gl_FragColor');
  }
  return b.fresh('answer', numeric('uint', 4), { storage: 'output', qualifiers: stage === 'vertex' ? ['flat'] : [] });
}
