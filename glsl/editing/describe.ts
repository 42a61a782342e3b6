/** How a name is shown: what kind of thing it is, its declaration, and what its author or we say of it. */
import type { Findings, Named, Occurrence } from '../analysis/findings.js';
import type { Revision } from '../analysis/revision.js';
import { describeFunction, describeVariable } from '../builtins/descriptions.js';
import type { BuiltinFunction } from '../builtins/functions.js';
import type { Token } from '../lexer.js';
import { codeOf, codeSpan, positionAt, textOf, type Span } from '../source.js';
import type { FunctionSymbol, Variable } from '../tree.js';
import { typeName, type Field, type Type } from '../types.js';
import { has } from '../versions.js';

export type NameKind = 'variable' | 'parameter' | 'constant' | 'function' | 'struct' | 'field' | 'macro';

export type Callable = FunctionSymbol | BuiltinFunction;

const LONGEST_VALUE = 120;

export function kindOf(named: Named): NameKind {
  if (!('kind' in named)) return 'returnType' in named ? 'function' : 'field';
  if (named.kind === 'macroParameter') return 'parameter';
  if (named.kind !== 'variable') return named.kind;
  return named.storage === 'parameter' ? 'parameter' : named.isConst ? 'constant' : 'variable';
}

export function isVariable(named: Named): named is Variable {
  return 'kind' in named && named.kind === 'variable';
}

export function isCallable(named: Named): named is Callable {
  return 'returnType' in named;
}

export function isLocal(named: Named): boolean {
  if (isVariable(named)) return named.storage === 'local' || named.storage === 'parameter';
  return (
    'kind' in named && (named.kind === 'macroParameter' || (named.kind === 'struct' && named.declaredAs === 'local'))
  );
}

const declarationIndex = new WeakMap<Findings, Map<Named, Occurrence[]>>();

/** In order, so a function's prototype comes before its body. */
export function declarationsOf(named: Named, among: readonly Findings[]): Occurrence[] {
  return among.flatMap((findings) => {
    if (!declarationIndex.has(findings)) {
      const index = new Map<Named, Occurrence[]>();
      for (const one of findings.occurrences.values())
        if (one.isDeclaration) index.set(one.named, [...(index.get(one.named) ?? []), one]);
      declarationIndex.set(findings, index);
    }
    return declarationIndex.get(findings)!.get(named) ?? [];
  });
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, followsSpace }, index) => (index > 0 && followsSpace ? ' ' : '') + text).join('');
}

function typed(type: Type, name: string): string {
  return type.kind === 'array' ? typed(type.element, `${name}[${type.length}]`) : `${typeName(type)} ${name}`.trim();
}

export function parameterNames(callee: Callable, { analysis }: Revision): readonly string[] {
  return 'kind' in callee
    ? (analysis.outline.parameters.get(callee) ?? []).map(({ name }) => name)
    : describeFunction(callee.name, callee.parameterTypes.length).parameters;
}

export function parameterLabels(callee: Callable, revision: Revision): string[] {
  const names = parameterNames(callee, revision);
  return callee.parameterTypes.map(
    (type, index) =>
      (callee.directions[index] === 'in' ? '' : `${callee.directions[index]} `) + typed(type, names[index] ?? ''),
  );
}

export function fieldLabels(fields: readonly Field[]): string[] {
  return fields.map(({ type, name }) => typed(type, name));
}

export function declarationText(named: Named, revision: Revision): string {
  if (isCallable(named))
    return `${typeName(named.returnType)} ${named.name}(${parameterLabels(named, revision).join(', ')})`;
  if (!('kind' in named)) return typed(named.type, named.name);
  switch (named.kind) {
    case 'variable':
      return variableText(named, revision);
    case 'struct': {
      const fields = fieldLabels(named.fields).map((field) => `  ${field};\n`);
      return `${named.declaredAs === 'block' ? 'uniform' : 'struct'} ${named.name} {\n${fields.join('')}}`;
    }
    case 'macro':
      return `#define ${named.name}${named.parameters ? `(${named.parameters.join(', ')})` : ''} ${spell(named.body)}`.trim();
    case 'macroParameter':
      return named.name;
  }
}

function variableText(variable: Variable, { analysis }: Revision): string {
  const { name, type, storage, isConst, isBuiltin, direction, initializer, qualifiers = [] } = variable;
  const { version, stage } = analysis.shader.dialect;
  const hasOldWords = !has(version, 'inAndOut') && !isBuiltin;
  const passed = hasOldWords
    ? { input: stage === 'vertex' ? 'attribute' : 'varying', output: 'varying' }
    : { input: 'in', output: 'out' };
  const word = {
    ...passed,
    uniform: 'uniform',
    buffer: 'buffer',
    shared: 'shared',
    local: '',
    global: '',
    parameter: direction === 'in' ? '' : direction,
  }[storage];
  const value = isConst && initializer?.span ? textOf(initializer.span).replace(/\s+/g, ' ') : '';
  const shown = value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}…` : value;
  return [...qualifiers, isConst && 'const', word, typed(type, name), shown && `= ${shown}`].filter(Boolean).join(' ');
}

export function documentationOf(named: Named, among: readonly Findings[]): string | undefined {
  if (isCallable(named) && !('kind' in named)) {
    const { text } = describeFunction(named.name, named.parameterTypes.length);
    return named.extension ? `${text} It needs the extension ${named.extension}.` : text;
  }
  const builtin = isVariable(named) ? describeVariable(named.name) : undefined;
  const isParameter = kindOf(named) === 'parameter';
  return (
    builtin ??
    declarationsOf(named, among)
      .map(({ span }) => commentOn(span, isParameter))
      .findLast(Boolean)
  );
}

/** The comment that ends just above a declaration, or else the one after it on its line. */
function commentOn({ file, start, end }: Span, isParameter: boolean): string | undefined {
  const code = codeSpan(file);
  const { line } = positionAt(file, start);
  const lineStart = Math.max(code.start, file.lineStarts[line - 1]);
  const lineEnd = Math.min(code.end, file.lineStarts[line] ?? Infinity);
  // Where more is declared on the line, the comment is about the first.
  if (/[{;]/.test(codeOf({ file, start: lineStart, end: start })) && !file.generated) return undefined;
  if (isParameter && codeOf({ file, start: lineStart, end: start }).includes('(')) return undefined;
  const after = /\/\/.*|\/\*.*\*\//.exec(codeOf({ file, start: end, end: lineEnd }))?.[0];
  const above = file.generated ? undefined : commentAtEnd(codeOf({ file, start: code.start, end: lineStart }));
  return withoutMarks(above ?? after ?? '') || undefined;
}

function commentAtEnd(text: string): string | undefined {
  const lines = text
    .slice(-4000)
    .split(/\r\n|\r|\n/)
    .slice(0, -1);
  const isBlock = lines.at(-1)?.trimEnd().endsWith('*/');
  const first = isBlock
    ? lines.findLastIndex((line) => line.includes('/*'))
    : lines.findLastIndex((line) => !/^\s*\/\//.test(line)) + 1;
  return /^\s*\/[/*]/.test(lines[first] ?? '') ? lines.slice(first).join('\n') : undefined;
}

function withoutMarks(comment: string): string {
  return comment
    .replace(/\*+\/\s*$/, '')
    .replace(/^[ \t]*(\/\/[/!<]*|\/\*[*!<]*|\*(?= |$))[ \t]?/gm, '')
    .replace(/^[-=*_/ ]{4,}$/gm, '')
    .trim();
}
