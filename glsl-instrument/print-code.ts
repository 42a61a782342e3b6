import { precisionKey } from '../glsl/checker/scope.js';
import { BINARY_PRECEDENCE } from '../glsl/operators.js';
import type {
  Declarator,
  Expression,
  FunctionDefinition,
  Loop,
  LoopClause,
  Statement,
  Variable,
} from '../glsl/tree.js';
import type { Field, Precision, Type } from '../glsl/types.js';
import type { Namer } from './namer.js';

const SEQUENCE = 1;
const ASSIGNMENT = 2;
const TERNARY = 3;
const PREFIX = 15;
const POSTFIX = 16;

const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');
const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** Turns types, expressions and functions back into GLSL. */
export class CodePrinter {
  constructor(private readonly namer: Namer) {}

  /** Precision is always spelt out, so a declaration means the same wherever it is moved. */
  declaration(type: Type, name: string, precision: Precision | undefined): string {
    if (type.kind === 'array')
      return this.declaration(type.element, `${name}[${type.unsized === 'runtime' ? '' : type.length}]`, precision);
    return words(this.precise(type, precision), name);
  }

  fields(fields: readonly Field[]): string[] {
    return indent(
      fields.map(
        ({ type, name, precision, qualifiers = [] }) =>
          `${words(...qualifiers, this.declaration(type, name, precision))};`,
      ),
    );
  }

  declarator({ variable, initializer }: Declarator): string {
    const value = initializer && `= ${this.expression(initializer, ASSIGNMENT)}`;
    const isPrecise = variable.storage === 'local' && variable.qualifiers?.includes('precise');
    return words(isPrecise && 'precise', variable.isConst && 'const', this.variable(variable), value);
  }

  function({ symbol, parameters, body }: FunctionDefinition, name = this.namer.nameOf(symbol)): string[] {
    const list = parameters.map((parameter) =>
      words(
        parameter.storage === 'parameter' && parameter.isConst && 'const',
        ...(parameter.storage === 'parameter' ? (parameter.qualifiers ?? []) : []),
        parameter.direction,
        this.variable(parameter),
      ),
    );
    return this.braces(`${this.precise(symbol.returnType, symbol.returnPrecision)} ${name}(${list.join(', ')})`, body);
  }

  /** @param weakest The loosest operator that may stand here without parentheses. */
  expression(node: Expression, weakest = SEQUENCE): string {
    const [text, precedence] = this.bare(node);
    return precedence < weakest ? `(${text})` : text;
  }

  private variable(variable: Variable): string {
    return this.declaration(variable.type, this.namer.nameOf(variable), variable.precision);
  }

  private precise(type: Type, precision: Precision | undefined): string {
    return words(precisionKey(type) && precision, this.type(type));
  }

  private type(type: Type): string {
    if (type.kind === 'array') return this.type(type.element).replace(/\[|$/, `[${type.length}]$&`);
    return type.kind === 'struct' ? this.namer.nameOf(type) : type.name;
  }

  private bare(node: Expression): [text: string, precedence: number] {
    const print = (operand: Expression, weakest: number): string => this.expression(operand, weakest);
    const list = (items: readonly Expression[]): string => items.map((item) => print(item, ASSIGNMENT)).join(', ');
    switch (node.kind) {
      case 'literal':
        return [node.text, POSTFIX];
      case 'variable':
        return [this.namer.nameOf(node.variable), POSTFIX];
      case 'field':
        return [`${print(node.object, POSTFIX)}.${node.name}`, POSTFIX];
      case 'swizzle':
        return [`${print(node.object, POSTFIX)}.${node.components.map((index) => 'xyzw'[index]).join('')}`, POSTFIX];
      case 'index':
        return [`${print(node.object, POSTFIX)}[${print(node.index, ASSIGNMENT)}]`, POSTFIX];
      case 'length':
        return [`${print(node.object, POSTFIX)}.length()`, POSTFIX];
      case 'unary':
        return [node.operator + print(node.operand, POSTFIX), PREFIX];
      case 'update': {
        const target = print(node.target, POSTFIX);
        return node.isPrefix ? [node.operator + target, PREFIX] : [target + node.operator, POSTFIX];
      }
      case 'binary': {
        const precedence = BINARY_PRECEDENCE[node.operator];
        return [`${print(node.left, precedence)} ${node.operator} ${print(node.right, precedence + 1)}`, precedence];
      }
      case 'assign':
        return [`${print(node.target, PREFIX)} ${node.operator ?? ''}= ${print(node.value, ASSIGNMENT)}`, ASSIGNMENT];
      case 'ternary': {
        const [condition, whenTrue] = [node.condition, node.whenTrue].map((part) => print(part, TERNARY + 1));
        return [`${condition} ? ${whenTrue} : ${print(node.whenFalse, TERNARY)}`, TERNARY];
      }
      case 'sequence':
        return [list(node.items), SEQUENCE];
      case 'construct':
        return [`${this.type(node.type)}(${list(node.args)})`, POSTFIX];
      case 'builtin':
        return [`${node.callee.name}(${list(node.args)})`, POSTFIX];
      case 'call':
        return [`${this.namer.nameOf(node.callee)}(${list(node.args)})`, POSTFIX];
    }
  }

  private braces(head: string, body: readonly Statement[]): string[] {
    return [words(head, '{'), ...indent(body.flatMap((statement) => this.statement(statement))), '}'];
  }

  private statement(statement: Statement): string[] {
    switch (statement.kind) {
      case 'block':
        return this.braces('', statement.body);
      case 'declare':
        return statement.declarators.map((declarator) => `${this.declarator(declarator)};`);
      case 'expression':
        return [`${this.expression(statement.expression)};`];
      case 'if':
        return [
          ...this.braces(`if (${this.expression(statement.condition)})`, statement.whenTrue),
          ...(statement.whenFalse.length > 0 ? this.braces('else', statement.whenFalse) : []),
        ];
      case 'switch': {
        // A label needs a statement after it, and the one that was there may have been empty.
        const ending: Statement[] = statement.body.at(-1)?.kind === 'case' ? [{ kind: 'break' }] : [];
        return this.braces(`switch (${this.expression(statement.selector)})`, [...statement.body, ...ending]);
      }
      case 'case':
        return [statement.value ? `case ${this.expression(statement.value)}:` : 'default:'];
      case 'return':
        return [`${words('return', statement.value && this.expression(statement.value))};`];
      case 'break':
      case 'continue':
      case 'discard':
        return [`${statement.kind};`];
      case 'loop':
        return this.loop(statement);
    }
  }

  private loop({ form, init, test, increment, body }: Loop): string[] {
    if (form === 'do') return [...this.braces('do', body), `while (${this.clause(test)});`];
    if (form === 'while') return this.braces(`while (${this.clause(test)})`, body);
    const before = init ? this.statement(init) : [];
    const first = before.pop() ?? ';';
    return [...before, ...this.braces(`for (${first} ${this.clause(test)}; ${this.clause(increment)})`, body)];
  }

  private clause(clause: LoopClause | undefined): string {
    if (!clause) return '';
    const { declares, expression } = clause;
    return declares ? this.declarator({ variable: declares, initializer: expression }) : this.expression(expression);
  }
}
