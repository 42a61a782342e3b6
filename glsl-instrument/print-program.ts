import { enablesExtension } from '../glsl/builtins/variables.js';
import { versionDirective, type Dialect } from '../glsl/dialect.js';
import type { Shader } from '../glsl/shader.js';
import type {
  Expression,
  FunctionDefinition,
  FunctionSymbol,
  GlobalDeclaration,
  Statement,
  Variable,
} from '../glsl/tree.js';
import { VOID } from '../glsl/types.js';
import { allExpressions, variablesIn } from '../glsl/walk.js';
import { defineFunction, type GeneratedFunction } from './build.js';
import { Namer, unusedPrefix } from './namer.js';
import { CodePrinter } from './print-code.js';
import { sequenceLegalizer } from './rewriters/legalize-sequences.js';

export interface Program {
  readonly shader: Shader;
  /** The body of the new `main`. */
  readonly main: readonly Statement[];
  /** Only those that `main` reaches are printed. */
  readonly functions: readonly FunctionDefinition[];
  /** Otherwise outputs become plain globals, which leaves the real ones free to carry an answer. */
  readonly keepsOutputs?: boolean;
}

export interface PrintedProgram {
  readonly text: string;
  nameOf(variable: Variable): string;
}

function isDemoted(variable: Variable, { keepsOutputs }: Program): boolean {
  if (variable.storage !== 'output' || keepsOutputs) return false;
  return variable.isBuiltin ? variable.name === 'gl_FragColor' || variable.name === 'gl_FragData' : true;
}

/** Prints a whole shader: all types, then all globals, then the functions, callees first. */
export function printProgram(program: Program): PrintedProgram {
  const { shader } = program;
  const own = new Set(shader.variables);
  const namer = new Namer(unusedPrefix(shader.source.tokens), (symbol) => {
    if (symbol.kind === 'function') return false;
    if (symbol.kind === 'struct') return symbol.declaredAs !== 'local' && symbol.name !== '';
    if (!own.has(symbol)) return symbol.isBuiltin === true;
    return !isDemoted(symbol, program) && (symbol.isBuiltin === true || symbol.storage !== 'global');
  });
  const code = new CodePrinter(namer);
  const main = defineFunction('main', VOID, [], program.main);
  const functions = reachable(main, program);
  const nodes = functions.flatMap(({ body }) => allExpressions(body));
  const undeclared = [...variablesIn(nodes)].filter((variable) => {
    if (variable.storage === 'local' || variable.storage === 'parameter') return false;
    return own.has(variable) ? variable.isBuiltin && isDemoted(variable, program) : !variable.isBuiltin;
  });

  const lines = [
    ...header(shader, nodes),
    ...shader.structs.flatMap((struct) => [`struct ${namer.nameOf(struct)} {`, ...code.fields(struct.fields), '};']),
    ...shader.declarations.flatMap((declaration) => printDeclaration(declaration, code, namer, program)),
    ...undeclared.map((variable) => printGlobal(variable, own.has(variable), code, shader.dialect)),
    ...functions.flatMap((definition) => code.function(definition, definition.symbol === main ? 'main' : undefined)),
  ];
  return { text: `${lines.join('\n')}\n`, nameOf: (variable) => namer.nameOf(variable) };
}

function reachable(main: GeneratedFunction, { functions, shader }: Program): FunctionDefinition[] {
  const definitions = new Map(functions.map((definition) => [definition.symbol, definition]));
  const legalize = sequenceLegalizer(shader.dialect);
  const found = new Map<FunctionSymbol, FunctionDefinition>();
  const visit = (symbol: FunctionSymbol): void => {
    if (found.has(symbol)) return;
    const definition = definitions.get(symbol) ?? (symbol as GeneratedFunction).definition;
    const body = legalize(definition.body);
    for (const node of allExpressions(body)) if (node.kind === 'call') visit(node.callee);
    found.set(symbol, { ...definition, body });
  };
  visit(main);
  return [...found.values()];
}

function header({ dialect, source, precisions }: Shader, nodes: readonly Expression[]): string[] {
  // A watch may use an extension that the shader itself has not asked for.
  const needed = new Set(nodes.flatMap((node) => (node.kind === 'builtin' && node.callee.extension) || []));
  return [
    versionDirective(dialect.version),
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
    case 'variable':
      return [
        printGlobal(declaration.variable, isDemoted(declaration.variable, program), code, program.shader.dialect),
      ];
    case 'block': {
      const { type, qualifiers, instance } = declaration;
      const size = instance?.type.kind === 'array' ? `[${instance.type.length}]` : '';
      return [
        `${qualifiers.join(' ')} ${type.name} {`,
        ...code.fields(type.fields),
        `} ${instance?.name ?? ''}${size};`,
      ];
    }
    case 'qualifiers': {
      const { qualifiers, variable } = declaration;
      if (variable && isDemoted(variable, program)) return [];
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
  if (storage === 'uniform') return 'uniform';
  if (version >= 300) return storage === 'input' ? 'in' : 'out';
  return storage === 'input' && stage === 'vertex' ? 'attribute' : 'varying';
}
