import { enablesExtension } from '../glsl/builtins/variables.js';
import { type Dialect } from '../glsl/dialect.js';
import { ES_100, versionDirective } from '../glsl/versions.js';
import type { Shader } from '../glsl/shader.js';
import type {
  Expression,
  FunctionDefinition,
  FunctionSymbol,
  GlobalDeclaration,
  Statement,
  Variable,
} from '../glsl/tree.js';
import { VOID, type StructType } from '../glsl/types.js';
import { allExpressions, mapExpressions, variablesIn } from '../glsl/walk.js';
import { call, defineFunction, type GeneratedFunction } from './build.js';
import { Namer, unusedPrefix } from './namer.js';
import { CodePrinter } from './print-code.js';
import { sequenceLegalizer } from './rewriters/legalize-sequences.js';
import { inlineMain } from './rewriters/inline-main.js';
import { instrumentedVersion } from './outlet.js';

export interface Program {
  readonly shader: Shader;
  /** The body of the new `main`. */
  readonly main: readonly Statement[];
  /** Only those that `main` reaches are printed. */
  readonly functions: readonly FunctionDefinition[];
  /** Otherwise outputs become plain globals, which leaves the real ones free to carry an answer. */
  readonly keepsOutputs?: boolean;
  /** Further declarations, as text. */
  readonly preamble?: readonly string[];
}

export interface PrintedProgram {
  readonly text: string;
  nameOf(variable: Variable): string;
}

function isDemoted(variable: Variable, { keepsOutputs }: Program): boolean {
  if (variable.storage !== 'output' || keepsOutputs || variable.isMemory) return false;
  return variable.isBuiltin ? variable.name === 'gl_FragColor' || variable.name === 'gl_FragData' : true;
}

/** Prints a whole shader: all types, then all globals, then the functions, callees first. */
export function printProgram(program: Program): PrintedProgram {
  const { shader } = program;
  const own = new Set(shader.variables);
  const namer = new Namer(unusedPrefix(shader.source.tokens), (symbol) => {
    if (symbol.kind === 'function') return false;
    if (symbol.kind === 'struct')
      return symbol.declaredAs !== 'local' && symbol.declaredAs !== 'block' && symbol.name !== '';
    if (!own.has(symbol)) return symbol.isBuiltin === true;
    return !isDemoted(symbol, program) && (symbol.isBuiltin === true || symbol.storage !== 'global');
  });
  const code = new CodePrinter(namer);
  const users =
    shader.dialect.stage === 'tessControl' ? program.functions.find(({ symbol }) => symbol === shader.main) : undefined;
  const main = defineFunction('main', VOID, [], inlineMain(program.main, users));
  const functions = reachable(main, program);
  const nodes = functions.flatMap(({ body }) => allExpressions(body));
  const undeclared = [...variablesIn(nodes)].filter((variable) => {
    if (variable.storage === 'local' || variable.storage === 'parameter') return false;
    return own.has(variable) ? variable.isBuiltin && isDemoted(variable, program) : !variable.isBuiltin;
  });

  const printStruct = (struct: StructType): string[] => [
    `struct ${namer.nameOf(struct)} {`,
    ...code.fields(struct.fields.map((field) => ({ ...field, qualifiers: [] }))),
    '};',
  ];
  const structs = shader.structs.flatMap(printStruct);
  const rest = [
    ...(program.preamble ?? []),
    ...shader.declarations.flatMap((declaration) => printDeclaration(declaration, code, namer, program)),
    ...undeclared.map((variable) => printGlobal(variable, own.has(variable), code, shader.dialect)),
    ...functions.flatMap((definition) => code.function(definition, definition.symbol === main ? 'main' : undefined)),
  ];
  // A block is no type, so a variable that stands in for one gets a struct of the same fields.
  const standIns = shader.declarations.flatMap((one) =>
    one.kind === 'block' && namer.hasNamed(one.type) ? printStruct(one.type) : [],
  );
  const lines = [...header(shader, nodes), ...structs, ...standIns, ...rest];
  return { text: `${lines.join('\n')}\n`, nameOf: (variable) => namer.nameOf(variable) };
}

function reachable(main: GeneratedFunction, { functions, shader, keepsOutputs }: Program): FunctionDefinition[] {
  const definitions = new Map(functions.map((definition) => [definition.symbol, definition]));
  const legalize = sequenceLegalizer(shader.dialect);
  const found = new Map<FunctionSymbol, FunctionDefinition>();
  const visit = (symbol: FunctionSymbol): void => {
    if (found.has(symbol)) return;
    const definition = definitions.get(symbol) ?? (symbol as GeneratedFunction).definition;
    const body = legalize(
      shader.dialect.stage === 'geometry' && !keepsOutputs
        ? mapExpressions(definition.body, withoutEmission)
        : definition.body,
    );
    for (const node of allExpressions(body)) if (node.kind === 'call') visit(node.callee);
    found.set(symbol, { ...definition, body });
  };
  visit(main);
  return [...found.values()];
}

const NOTHING = defineFunction('nothing', VOID, [], []);

/** A geometry shader's only vertex is its answer. That call is ours, and so has no span. */
function withoutEmission(node: Expression): Expression {
  return node.kind === 'builtin' && node.span && /^(Emit|End)/.test(node.callee.name) ? call(NOTHING) : node;
}

function header({ dialect, source, precisions }: Shader, nodes: readonly Expression[]): string[] {
  // A watch may use an extension that the shader itself has not asked for.
  const needed = new Set(nodes.flatMap((node) => (node.kind === 'builtin' && node.callee.extension) || []));
  return [
    versionDirective(instrumentedVersion(dialect)),
    ...source.directives.map(({ text }) => text),
    ...[...needed]
      .filter((name) => !enablesExtension(source.directives, name))
      .map((name) => `#extension ${name} : enable`),
    `precision ${precisions.float ?? 'highp'} float;`,
    `precision ${precisions.int ?? 'highp'} int;`,
  ];
}

function printDeclaration(declaration: GlobalDeclaration, code: CodePrinter, namer: Namer, program: Program): string[] {
  switch (declaration.kind) {
    case 'verbatim':
      return [declaration.text];
    case 'variable':
      return [
        printGlobal(declaration.variable, isDemoted(declaration.variable, program), code, program.shader.dialect),
      ];
    case 'block': {
      const { type, qualifiers, instance, variables } = declaration;
      if (variables.every((variable) => isDemoted(variable, program)))
        return variables.map((variable) => printGlobal(variable, true, code, program.shader.dialect));
      const size = instance?.type.kind === 'array' ? `[${instance.type.length}]` : '';
      return [
        `${qualifiers.join(' ')} ${type.name} {`,
        ...code.fields(type.fields),
        `} ${instance?.name ?? ''}${size};`,
      ];
    }
    case 'qualifiers': {
      const { qualifiers, variable } = declaration;
      const isOutputLayout = !variable && qualifiers.includes('out') && program.shader.dialect.stage !== 'tessControl';
      if (variable ? isDemoted(variable, program) : isOutputLayout && !program.keepsOutputs) return [];
      return [`${qualifiers.join(' ')} ${variable ? namer.nameOf(variable) : ''};`];
    }
  }
}

export function printGlobal(variable: Variable, asPlainGlobal: boolean, code: CodePrinter, dialect: Dialect): string {
  const declarator = code.declarator({ variable, initializer: variable.initializer });
  if (asPlainGlobal || variable.storage === 'global') return `${declarator};`;
  return `${[...(variable.qualifiers ?? []), storageWord(variable, dialect), declarator].join(' ')};`;
}

function storageWord({ storage }: Variable, { version, stage }: Dialect): string {
  if (storage !== 'input' && storage !== 'output') return storage;
  if (version !== ES_100) return storage === 'input' ? 'in' : 'out';
  return storage === 'input' && stage === 'vertex' ? 'attribute' : 'varying';
}
