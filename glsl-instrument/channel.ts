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
  type QuestionField,
} from './question.js';
import { SlotMap } from './slots.js';
import { specialFloatCode } from './special-floats.js';
import { MATCHED, writeTable, type TableLayout } from './table.js';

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

export interface TableProgram extends Instrumented {
  readonly table: TableLayout;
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

  /** Prints a shader that answers with a row of scalars, as many in each replay as fit. See table.ts. */
  instrumentTable(
    body: readonly Statement[],
    functions: readonly FunctionDefinition[],
    columns: readonly Expression[],
  ): TableProgram {
    const status = b.construct(
      FLOAT,
      b.binary(this.outcome, '+', b.binary(b.construct(INT, this.isMatch), '*', MATCHED)),
    );
    const [write, table] = writeTable([status, ...columns], this.answer, this.asked.slot, this.shader.dialect);
    const main = [...this.readQuestion(), ...body, ...write, ...this.finish()];
    return { ...this.describe(printProgram({ shader: this.shader, main, functions })), table };
  }

  around(body: readonly Statement[], functions: readonly FunctionDefinition[]): Statement[] {
    const verdict = b.construct(VEC4, this.outcome, this.isMatch, this.depth(functions), 0);
    return [...this.readQuestion(), ...body, b.set(this.answer, this.encode(verdict)), ...this.finish()];
  }

  private readQuestion(): Statement[] {
    const fields = QUESTION_FIELDS.map((name, index) =>
      b.set(this.asked[name], b.swizzle(b.element(this.question, index >> 2), [index & 3])),
    );
    return [...fields, b.set(this.budget, this.asked.loopLimit)];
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

  /** Whether the invocation is still running for real: it has neither discarded nor run out of iterations. */
  get isLive(): Expression {
    return b.allOf(b.not(this.discarded), b.binary(this.budget, '>=', 0));
  }

  private get isRunaway(): Expression {
    return b.allOf(b.not(this.discarded), b.binary(this.budget, '<', 0));
  }

  private get isMatch(): Expression {
    return b.binary(this.matches, '>=', this.asked.nth);
  }

  private get outcome(): Expression {
    return b.choose(this.discarded, OUTCOMES.discarded, b.choose(this.isRunaway, OUTCOMES.runaway, OUTCOMES.finished));
  }

  private finish(): Statement[] {
    if (this.shader.dialect.stage === 'vertex') return this.placePoint();
    const isFiltered = b.choose(
      this.discarded,
      b.binary(this.asked.filter, '!=', FILTERS.none),
      this.is('filter', FILTERS.allButMatches),
    );
    return [b.when(b.allOf(isFiltered, b.not(this.isMatch), b.not(this.isRunaway)), { kind: 'discard' })];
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
