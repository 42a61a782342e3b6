import { isConstant } from '../checker/constants.js';
import { BROKEN } from '../checker/observer.js';
import { precisionKey, type Scope } from '../checker/scope.js';
import type { Dialect } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import type { BlockSyntax, TypeSyntax, VariablesSyntax } from '../parser/syntax.js';
import type { Variable } from '../tree.js';
import {
  contains,
  containsSampler,
  innermostElement,
  isMatrix,
  typeName,
  type Field,
  type Precision,
  type Type,
} from '../types.js';
import { spellingFaults } from './names.js';

const PRECISIONS = ['lowp', 'mediump', 'highp'];
const STORAGES = ['const', 'uniform', 'attribute', 'varying', 'in', 'out', 'inout'];

/** @param what As in "a local variable". */
export function* qualifierFaults(
  { qualifiers, name }: TypeSyntax,
  allowed: readonly string[],
  what: string,
): Generator<GlslError> {
  const wrong = qualifiers.find((word) => ![...allowed, ...PRECISIONS].includes(word.replace(/\(.*/, '')));
  if (wrong) yield new GlslError(`${what} cannot be "${wrong}".`, name.span);
}

/** What holds for anything that has a type: variables, fields, parameters and results. */
export function* typeFaults(
  syntax: TypeSyntax,
  { type, precision }: { type: Type; precision?: Precision },
  at: Token,
): Generator<GlslError> {
  const key = precisionKey(type);
  if (key === undefined && syntax.qualifiers.some((word) => PRECISIONS.includes(word)))
    yield new GlslError(`${typeName(type)} takes no precision.`, syntax.name.span);
  if (key !== undefined && !precision && !at.span.file.generated)
    yield new GlslError(`${key} has no default precision here. Add "precision highp ${key};" before this.`, at.span, {
      kind: 'precision',
      name: key,
    });
  if (type.kind === 'array' && type.element.kind === 'array')
    yield new GlslError('GLSL ES has no arrays of arrays.', at.span);
}

export function* variableFaults(
  syntax: VariablesSyntax,
  variables: readonly Variable[],
  scope: Scope,
): Generator<GlslError> {
  const { dialect } = scope.globals;
  const { qualifiers, name: typeToken } = syntax.type;
  const storages = qualifiers.filter((word) => STORAGES.includes(word));
  if (scope.block) yield* qualifierFaults(syntax.type, ['const'], 'a local variable');
  else if (storages.length > 1 || storages[0] === 'inout')
    yield new GlslError(`a global variable cannot be "${storages.join(' ')}".`, typeToken.span);
  else if (dialect.version === 100 && /^(in|out)$/.test(storages[0]))
    yield new GlslError(
      `GLSL ES 1.00 has "attribute" and "varying" for this. "${storages[0]}" needs "#version 300 es".`,
      typeToken.span,
    );
  else if (storages[0] === 'attribute' && dialect.stage !== 'vertex')
    yield new GlslError('only a vertex shader has attributes.', typeToken.span, { kind: 'stage' });

  for (const [index, variable] of variables.entries()) {
    const { name } = syntax.declarators[index];
    const { type, storage } = variable;
    yield* typeFaults(syntax.type, variable, name);
    if (dialect.version === 100 && syntax.type.dimensions.length > 0)
      yield new GlslError("in GLSL ES 1.00 an array's size comes after its name.", name.span);
    yield* initializerFaults(variable, dialect);
    if (innermostElement(type).kind === 'void') yield new GlslError('a variable cannot be void.', name.span);
    if (containsSampler(type) && storage !== 'uniform')
      yield new GlslError('a sampler must be a uniform or a parameter.', name.span);
    const problem = (storage === 'input' || storage === 'output') && interfaceProblem(variable, dialect);
    if (problem) yield new GlslError(problem, name.span, { kind: 'stage' });
  }
}

function* initializerFaults(
  { name, type, storage, isConst, initializer, span }: Variable,
  { version }: Dialect,
): Generator<GlslError> {
  if (isConst && !initializer) yield new GlslError(`the constant ${name} needs a value.`, span!);
  if (!initializer || initializer === BROKEN) return;
  if (storage !== 'local' && storage !== 'global')
    yield new GlslError(
      `${name} gets its value from outside the shader or from its code, so it takes no initializer.`,
      initializer.span!,
    );
  else if (version === 100 && type.kind === 'array')
    yield new GlslError('GLSL ES 1.00 cannot initialize an array.', initializer.span!);
  else if (isConst && !isConstant(initializer))
    yield new GlslError(`the value of the constant ${name} must be a constant expression.`, initializer.span!);
  else if (storage === 'global' && !isConstant(initializer))
    yield new GlslError(
      `a global variable's initializer must be a constant expression${version === 100 ? ', though browsers let this pass' : ''}.`,
      initializer.span!,
      version === 100 ? { severity: 'warning' } : {},
    );
}

function interfaceProblem(
  { type, storage, qualifiers = [] }: Variable,
  { version, stage }: Dialect,
): string | undefined {
  const has = (...scalars: string[]): boolean =>
    contains(type, (part) => part.kind === 'numeric' && scalars.includes(part.scalar));
  const isAttribute = stage === 'vertex' && storage === 'input';
  const isColor = stage === 'fragment' && storage === 'output';
  const what = isAttribute ? 'an attribute' : isColor ? "a fragment shader's output" : 'a varying';
  const isStruct = innermostElement(type).kind === 'struct';
  const isWrong =
    has('bool') ||
    (version === 100 && (isStruct || has('int'))) ||
    (isAttribute && type.kind !== 'numeric') ||
    (isColor && (isStruct || isMatrix(innermostElement(type))));
  if (isWrong) return `${what} cannot be ${typeName(type)}.`;
  const needsFlat = !isAttribute && !isColor && has('int', 'uint') && !qualifiers.includes('flat');
  return needsFlat ? 'integers cannot be interpolated, so this must be "flat".' : undefined;
}

export function* fieldFaults(
  syntax: readonly VariablesSyntax[],
  fields: readonly Field[],
  { globals: { dialect } }: Scope,
): Generator<GlslError> {
  const written = syntax.flatMap(({ type, declarators }) => declarators.map(({ name }) => ({ type, name })));
  for (const [index, { type, name }] of written.entries()) {
    yield* qualifierFaults(type, ['layout', 'uniform'], 'a field');
    yield* spellingFaults(name, dialect);
    yield* typeFaults(type, fields[index], name);
    if (type.fields) yield new GlslError('a struct cannot be defined inside another.', type.name.span);
    if (fields.findIndex((field) => field.name === name.text) < index)
      yield new GlslError(`there are two fields named ${name.text}.`, name.span);
  }
}

export function* blockFaults({ name, qualifiers }: BlockSyntax, { globals: { dialect } }: Scope): Generator<GlslError> {
  if (dialect.version === 100) yield new GlslError('uniform blocks need "#version 300 es".', name.span);
  else if (!qualifiers.includes('uniform')) yield new GlslError('GLSL ES 3.00 has blocks only of uniforms.', name.span);
}
