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
import { hasExactWords, realBuiltin, StageOutlet, type Outlet } from './outlet.js';

/** The text of an instrumented stage, and the names by which a replay talks to it. */
export interface Instrumented {
  readonly text: string;
  readonly slots: SlotMap;
  readonly questionUniform: string;
  /** For any stage but the fragment one. */
  readonly outlet?: Outlet;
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
  readonly answer: Variable;
  readonly outlet: StageOutlet;

  constructor(
    readonly shader: Shader,
    isSummed = false,
  ) {
    this.outlet = new StageOutlet(shader, isSummed);
    this.answer = this.outlet.answer;
  }

  /** Prints a shader that reads the question, runs `body`, and answers. */
  instrument(body: readonly Statement[], functions: readonly FunctionDefinition[]): Instrumented {
    const main = this.around(body, functions);
    return this.describe(printProgram({ shader: this.shader, main, functions, preamble: this.outlet.preamble }));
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
    return {
      ...this.describe(printProgram({ shader: this.shader, main, functions, preamble: this.outlet.preamble })),
      table,
    };
  }

  /** Prints a fragment shader whose answers are added up: 1, whether it discarded, whether it ran away, and `count`. */
  instrumentSum(body: readonly Statement[], functions: readonly FunctionDefinition[], count: Variable): Instrumented {
    const answer = b.set(this.answer, b.construct(VEC4, 1, this.discarded, this.isRunaway, count));
    const main = [...this.readQuestion(), ...body, answer, ...this.finish()];
    return this.describe(printProgram({ shader: this.shader, main, functions, preamble: this.outlet.preamble }));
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
    return this.shader.dialect.stage === 'fragment' ? common : { ...common, outlet: this.outlet.describe(nameOf) };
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
    const send = this.outlet.send(b.binary(this.asked.part, '>=', 0));
    if (this.shader.dialect.stage !== 'fragment') return send;
    const isFiltered = b.choose(
      this.discarded,
      b.binary(this.asked.filter, '!=', FILTERS.none),
      this.is('filter', FILTERS.allButMatches),
    );
    return [...send, b.when(b.allOf(isFiltered, b.not(this.isMatch), b.not(this.isRunaway)), { kind: 'discard' })];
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
    const { dialect } = this.shader;
    if (hasExactWords(dialect) || dialect.stage === 'fragment') return b.read(this.floats);
    const codes = b.range(4).map((component) => specialFloatCode(b.swizzle(this.floats, [component])));
    return b.choose(this.is('half', 0), this.floats, b.construct(VEC4, ...codes));
  }

  private is(name: QuestionField, value: number): Expression {
    return b.binary(this.asked[name], '==', value);
  }

  private depth(functions: readonly FunctionDefinition[]): b.Operand {
    if (this.shader.dialect.stage !== 'fragment') return 0;
    const written = variablesWrittenBy(functions.flatMap(({ body }) => allExpressions(body)));
    const depthOutput = [...written].find(({ isBuiltin, name }) => isBuiltin && name.startsWith('gl_FragDepth'));
    return depthOutput ?? b.swizzle(realBuiltin('gl_FragCoord'), [2]);
  }
}
