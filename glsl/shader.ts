import { builtinVariables, perVertexLength } from './builtins/variables.js';
import {
  checkFields,
  checkPrototype,
  checkVariables,
  globalStorage,
  isMemory,
  withDefaultPrecision,
  withOpenLength,
} from './checker/declarations.js';
import { checkExpression } from './checker/expressions.js';
import {
  Globals,
  inNewBlock,
  initialPrecisions,
  lookUp,
  withLocal,
  type DefaultPrecisions,
  type Scope,
} from './checker/scope.js';
import { checkBody, originOf } from './checker/statements.js';
import type { Dialect } from './dialect.js';
import { attempt, GlslError } from './errors.js';
import { lex, type Token } from './lexer.js';
import { parseOutline, type TopLevelItem } from './parser/outline.js';
import { parseExpression } from './parser/shaderfrog/expressions.js';
import { parseBody } from './parser/statements.js';
import type { BlockSyntax, DeclarationSyntax, DeclaratorSyntax, PrototypeSyntax, Range } from './parser/syntax.js';
import { TokenList } from './parser/token-list.js';
import type { Preprocessed } from './preprocessor/preprocess.js';
import { sourceFile, startOf, type Span } from './source.js';
import type { Expression, FunctionDefinition, FunctionSymbol, GlobalDeclaration, Origin, Variable } from './tree.js';
import { isSameType, type StructType } from './types.js';
import { allExpressions, subexpressions, variablesWrittenBy } from './walk.js';
import type { Observer } from './checker/observer.js';
import { doubtNamesIn, repairBrackets } from './parser/recovery.js';
import { layoutOf, lengthByUse, type Layout } from './layout.js';
import { has, isWebGl } from './versions.js';
import { isAtomic } from './builtins/functions.js';

/** A function whose header is checked and whose body is still tokens. */
export interface Outlined {
  readonly name: Token;
  readonly parameters: readonly Variable[];
  readonly scope: Scope;
  readonly body: Range;
  readonly span: Span;
  definition?: FunctionDefinition;
}

/** One stage's typed program. A function's body is parsed and checked when it is first asked for. */
export class Shader {
  readonly declarations: GlobalDeclaration[] = [];
  /** Everything that can be named outside functions: built-ins, then the user's in order. */
  readonly variables: Variable[] = [];
  readonly list: TokenList;
  readonly layout: Layout;
  /** With only the built-ins. */
  readonly firstScope: Scope;
  private readonly globals: Globals;
  private readonly outlined = new Map<FunctionSymbol, Outlined>();
  private readonly calleeCache = new Map<FunctionSymbol, FunctionSymbol[]>();
  private scope: Scope;

  /** @param observer With one, faults are told to it, and the text may be any piece of a shader. */
  constructor(
    readonly source: Preprocessed,
    readonly dialect: Dialect,
    private readonly observer?: Observer,
  ) {
    this.list = this.listOf(source.tokens, observer);
    this.layout = layoutOf(isWebGl(dialect.version) ? [] : source.tokens);
    this.globals = new Globals(dialect, (name, storage) => {
      const byUse = storage !== 'local' && has(dialect.version, 'desktop');
      return (
        perVertexLength(dialect, storage, this.layout) ?? (byUse ? (lengthByUse(name, source.tokens) ?? 1) : undefined)
      );
    });
    this.scope = {
      globals: this.globals,
      position: 0,
      locals: undefined,
      precisions: initialPrecisions(dialect),
      observer,
    };
    for (const variable of builtinVariables(dialect, source, this.layout)) this.addVariable(variable);
    this.firstScope = this.scope;
    for (const item of parseOutline(this.list, observer)) {
      if (!attempt(observer, () => (this.addItem(item), true))) doubtNamesIn(this.list, item.range, observer);
      observer?.scopeFrom(item.range.end, { ...this.scope, position: item.range.start });
    }
    if (!observer) void this.main;
  }

  get main(): FunctionSymbol {
    const main = this.functions.find(({ name }) => name === 'main');
    if (!main) throw new GlslError('there is no main function.', { file: this.source.files[0], start: 0, end: 0 });
    return main;
  }

  /** The functions that have a body. */
  get functions(): FunctionSymbol[] {
    return [...this.outlined.keys()];
  }

  get structs(): readonly StructType[] {
    return this.globals.structs;
  }

  /** The defaults in force at the end of the text. */
  get precisions(): DefaultPrecisions {
    return this.scope.precisions;
  }

  /** From the return type to the closing brace. */
  spanOf(symbol: FunctionSymbol): Span {
    return this.outlined.get(symbol)!.span;
  }

  outlineOf(symbol: FunctionSymbol): Outlined {
    return this.outlined.get(symbol)!;
  }

  definition(symbol: FunctionSymbol): FunctionDefinition {
    const outlined = this.outlineOf(symbol);
    return (outlined.definition ??= this.checkFunction(symbol, this.list, outlined.body, this.observer));
  }

  /** Checks a body for the function: its own, or an edited one. The token after the range is its closing brace. */
  checkFunction(symbol: FunctionSymbol, list: TokenList, range: Range, observer?: Observer): FunctionDefinition {
    const { parameters, scope: outer } = this.outlineOf(symbol);
    const inside = parameters
      .filter(({ name }) => name !== '')
      .reduce(withLocal, inNewBlock({ ...outer, observer, returnType: symbol.returnType }));
    // Only in the oldest versions may a local hide a parameter.
    const scope = !has(this.dialect.version, 'inAndOut') ? inNewBlock(inside) : inside;
    observer?.scopeFrom(range.start, scope);
    const [body, last] = checkBody(parseBody(list, range, observer), scope, list);
    return { symbol, parameters, body, end: originOf({ start: range.end, end: range.end + 1 }, last, list) };
  }

  listOf(tokens: readonly Token[], observer?: Observer): TokenList {
    const { version } = this.dialect;
    const spelt = has(version, 'desktop') && has(version, 'integers') ? withUint(tokens) : tokens;
    return new TokenList(observer ? repairBrackets(spelt, observer) : spelt, version);
  }

  /** The given functions and all that they call, each after its callers. */
  reachableFrom(roots: readonly FunctionSymbol[]): FunctionSymbol[] {
    const finished = new Set<FunctionSymbol>();
    const started = new Set<FunctionSymbol>();
    const visit = (symbol: FunctionSymbol): void => {
      if (finished.has(symbol)) return;
      if (started.has(symbol)) throw new GlslError(`${symbol.name} calls itself.`, this.spanOf(symbol));
      started.add(symbol);
      this.callees(symbol).forEach(visit);
      finished.add(symbol);
    };
    roots.forEach(visit);
    return [...finished].reverse();
  }

  /** The functions that these nodes call directly. */
  calledBy(nodes: readonly Expression[]): FunctionSymbol[] {
    const calls = nodes.filter((node) => node.kind === 'call');
    const bodiless = calls.find(({ callee }) => !this.outlined.has(callee));
    if (bodiless) throw new GlslError(`${bodiless.callee.name} is declared but has no body.`, bodiless.span!);
    return [...new Set(calls.map(({ callee }) => callee))];
  }

  /** Reads text as an expression at a place, with that place's locals and macros, and every global. */
  checkExpressionAt(text: string, origin: Origin): Expression {
    const file = sourceFile('expression', text, true);
    const written = lex(file).flat();
    if (written.at(-1)?.text === ';') written.pop();
    const tokens = this.source.macros.expandAt(written, origin.position, startOf(origin.span).line);
    if (tokens.length === 0) throw new GlslError('there is no expression here.', { file, start: 0, end: text.length });
    const list = new TokenList(tokens, this.dialect.version);
    const stray = tokens.findIndex(({ kind, text: word }) => kind === 'other' || word === ';' || word.startsWith('#'));
    if (stray >= 0) throw list.unexpected(stray);
    const scope = { ...this.scope, position: Infinity, locals: origin.locals, observer: undefined };
    const expression = checkExpression(parseExpression(list, { start: 0, end: tokens.length }), scope);
    if (!isWebGl(this.dialect.version)) this.expectPrivate(expression);
    return expression;
  }

  /** Evaluating must change nothing, and only an invocation's own variables can be copied for it. */
  private expectPrivate(expression: Expression): void {
    const own = subexpressions(expression);
    const nodes = [
      ...own,
      ...this.reachableFrom(this.calledBy(own)).flatMap((symbol) => allExpressions(this.definition(symbol).body)),
    ];
    const call = nodes
      .filter((node) => node.kind === 'builtin')
      .find(({ callee }) => isAtomic(callee) || /^(imageStore|barrier|Emit|End)/.test(callee.name));
    const culprit = call?.callee ?? [...variablesWrittenBy(nodes)].find(({ isMemory }) => isMemory);
    if (culprit)
      throw new GlslError(
        `this cannot be evaluated, since through ${culprit.name} it would change what other invocations see.`,
        expression.span!,
      );
  }

  private callees(symbol: FunctionSymbol): FunctionSymbol[] {
    if (!this.calleeCache.has(symbol)) {
      this.calleeCache.set(symbol, this.calledBy(allExpressions(this.definition(symbol).body)));
    }
    return this.calleeCache.get(symbol)!;
  }

  private addVariable(variable: Variable, name?: Token): void {
    if (name) this.observer?.declared(name, variable, this.scope);
    this.globals.add(variable, this.scope.position);
    this.variables.push(variable);
  }

  private addItem({ declaration, range, body }: TopLevelItem): void {
    this.scope = { ...this.scope, position: range.start };
    if (this.redeclaresBuiltin(declaration)) {
      const words = this.list.tokens.slice(range.start, range.end).map(({ text }) => text);
      return void this.declarations.push({ kind: 'verbatim', text: `${words.join(' ')};` });
    }
    switch (declaration.kind) {
      case 'variables':
        for (const variable of checkVariables(declaration, this.scope, 'global')[0]) {
          this.variables.push(variable);
          this.declarations.push({ kind: 'variable', variable });
        }
        return;
      case 'prototype':
        return this.addFunction(declaration, range, body);
      case 'block':
        return this.addBlock(declaration);
      case 'precision':
        this.scope = withDefaultPrecision(this.scope, declaration.type.text, declaration.precision);
        return;
      case 'qualifiers': {
        const { qualifiers, names } = declaration;
        if (names.length === 0) this.declarations.push({ kind: 'qualifiers', qualifiers });
        for (const name of names) {
          const { text, span } = name;
          const variable = lookUp(this.scope, text).find((symbol) => symbol.kind === 'variable');
          if (!variable) throw new GlslError(`${text} is not declared here.`, span, { kind: 'undeclared', name: text });
          this.observer?.used(name, variable);
          this.declarations.push({ kind: 'qualifiers', qualifiers, variable });
        }
      }
    }
  }

  private redeclaresBuiltin(declaration: DeclarationSyntax): boolean {
    if (isWebGl(this.dialect.version)) return false;
    if (declaration.kind === 'block') return declaration.name.text.startsWith('gl_Per');
    const isBuiltin = ({ name }: DeclaratorSyntax): boolean =>
      this.variables.some((one) => one.isBuiltin && one.name === name.text);
    return (
      declaration.kind === 'variables' && declaration.declarators.length > 0 && declaration.declarators.every(isBuiltin)
    );
  }

  private addFunction(syntax: PrototypeSyntax, range: Range, body: Range | undefined): void {
    const [declared, parameters] = checkPrototype(syntax, this.scope);
    const earlier = lookUp(this.scope, declared.name)
      .filter((symbol) => symbol.kind === 'function')
      .find(
        ({ parameterTypes }) =>
          parameterTypes.length === parameters.length &&
          parameterTypes.every((type, index) => isSameType(type, parameters[index].type)),
      );
    const before = earlier && { symbol: earlier, hasBody: this.outlined.has(earlier) };
    // A second body is a fault, and is checked as a function of its own.
    const symbol = earlier && !(body && before!.hasBody && this.observer) ? earlier : declared;
    this.observer?.prototype(
      { syntax, symbol: declared, parameters, earlier: before, hasBody: body !== undefined },
      this.scope,
    );
    this.observer?.declared(syntax.name, symbol, earlier ? undefined : this.scope);
    if (!earlier) this.globals.add(declared, range.start);
    if (body)
      this.outlined.set(symbol, {
        name: syntax.name,
        parameters,
        scope: this.scope,
        body,
        span: this.list.span(range),
      });
  }

  private addBlock(syntax: BlockSyntax): void {
    const { name, fields: fieldSyntax, instance: declarator, qualifiers } = syntax;
    this.observer?.block(syntax, this.scope);
    const storage = globalStorage(qualifiers, this.dialect);
    const fields = checkFields(fieldSyntax, this.scope, 'global', storage);
    const type: StructType = { kind: 'struct', name: name.text, fields, declaredAs: 'block' };
    const own = qualifiers.filter((word) => word === 'readonly' || word === 'patch');
    const common = {
      kind: 'variable',
      storage,
      span: name.span,
      ...(isMemory(storage, this.dialect) && { isMemory: true }),
    } as const;
    const instance: Variable | undefined = declarator && {
      ...common,
      qualifiers: own,
      name: declarator.name.text,
      type: withOpenLength(
        declarator.dimensions,
        type,
        declarator.name,
        storage === 'buffer' ? 'local' : storage,
        this.scope,
      ),
    };
    const variables = instance
      ? [instance]
      : fields.map((field): Variable => ({
          ...common,
          ...field,
          qualifiers: [...own, ...(field.qualifiers ?? [])],
          block: type,
        }));
    const names = (declarator ? [declarator] : fieldSyntax.flatMap(({ declarators }) => declarators)).map(
      (one) => one.name,
    );
    this.observer?.declared(name, type);
    variables.forEach((variable, index) => this.addVariable(variable, names[index]));
    this.declarations.push({ kind: 'block', type, qualifiers, instance, variables });
  }
}

/** EXT_gpu_shader4 spells `uint` as two words. They stay two, so that positions are those of the source. */
function withUint(tokens: readonly Token[]): Token[] {
  return tokens.map((token, index) => {
    if (token.text === 'int' && tokens[index - 1]?.text === 'unsigned') return { ...token, text: 'uint' };
    if (token.text !== 'unsigned') return token;
    return tokens[index + 2]?.text === '(' && tokens[index + 1].text === 'int'
      ? { ...token, kind: 'punctuation', text: '+' }
      : { ...token, text: 'highp' };
  });
}
