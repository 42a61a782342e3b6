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
import { directiveFor, ES_100, ES_300, has, isWebGl, versionName } from '../versions.js';

const PRECISIONS = ['lowp', 'mediump', 'highp'];
const STORAGES = ['const', 'uniform', 'attribute', 'varying', 'in', 'out', 'inout', 'buffer', 'shared'];
export const MEMORY_QUALIFIERS = ['coherent', 'volatile', 'restrict', 'readonly', 'writeonly'];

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
  { version }: Dialect,
): Generator<GlslError> {
  const key = precisionKey(type);
  if (version.profile === 'es' && key === undefined && syntax.qualifiers.some((word) => PRECISIONS.includes(word)))
    yield new GlslError(`${typeName(type)} takes no precision.`, syntax.name.span);
  if (version.profile === 'es' && key !== undefined && !precision && !at.span.file.generated)
    yield new GlslError(`${key} has no default precision here. Add "precision highp ${key};" before this.`, at.span, {
      kind: 'precision',
      name: key,
    });
  if (type.kind === 'array' && type.element.kind === 'array' && !has(version, 'arraysOfArrays') && !type.unsized)
    yield new GlslError(`an array of arrays needs ${directiveFor('arraysOfArrays', version)}.`, at.span);
}

export function* variableFaults(
  syntax: VariablesSyntax,
  variables: readonly Variable[],
  scope: Scope,
): Generator<GlslError> {
  const { dialect } = scope.globals;
  const { qualifiers, name: typeToken } = syntax.type;
  // The old extensions write `varying in` and `varying out`.
  const isOldPair = has(dialect.version, 'desktop') && qualifiers.includes('varying');
  const storages = qualifiers.filter((word) => STORAGES.includes(word) && !(isOldPair && /^(in|out)$/.test(word)));
  if (scope.block) yield* qualifierFaults(syntax.type, ['const', 'precise'], 'a local variable');
  else if (storages.length > 1 || storages[0] === 'inout')
    yield new GlslError(`a global variable cannot be "${storages.join(' ')}".`, typeToken.span);
  else if (!has(dialect.version, 'inAndOut') && /^(in|out)$/.test(storages[0]))
    yield new GlslError(
      `${versionName(dialect.version)} has "attribute" and "varying" for this. "${storages[0]}" needs ${directiveFor('inAndOut', dialect.version)}.`,
      typeToken.span,
    );
  else if (storages[0] === 'attribute' && dialect.stage !== 'vertex')
    yield new GlslError('only a vertex shader has attributes.', typeToken.span, { kind: 'stage' });

  for (const [index, variable] of variables.entries()) {
    const { name } = syntax.declarators[index];
    const { type, storage } = variable;
    yield* typeFaults(syntax.type, variable, name, dialect);
    if (dialect.version === ES_100 && syntax.type.dimensions.length > 0)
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
  if (storage === 'uniform' && has(version, 'conversions')) {
    if (!isConstant(initializer))
      yield new GlslError("a uniform's initializer must be a constant expression.", initializer.span!);
  } else if (storage !== 'local' && storage !== 'global')
    yield new GlslError(
      `${name} gets its value from outside the shader or from its code, so it takes no initializer.`,
      initializer.span!,
    );
  else if (!has(version, 'arrayValues') && type.kind === 'array')
    yield new GlslError(`${versionName(version)} cannot initialize an array.`, initializer.span!);
  else if (isConst && !isConstant(initializer))
    yield new GlslError(`the value of the constant ${name} must be a constant expression.`, initializer.span!);
  else if (storage === 'global' && version.profile === 'es' && !isConstant(initializer))
    yield new GlslError(
      `a global variable's initializer must be a constant expression${version === ES_100 ? ', though browsers let this pass' : ''}.`,
      initializer.span!,
      version === ES_100 ? { severity: 'warning' } : {},
    );
}

function interfaceProblem(
  { type, storage, qualifiers = [] }: Variable,
  { version, stage }: Dialect,
): string | undefined {
  const holds = (...scalars: string[]): boolean =>
    contains(type, (part) => part.kind === 'numeric' && scalars.includes(part.scalar));
  const isAttribute = stage === 'vertex' && storage === 'input';
  const isColor = stage === 'fragment' && storage === 'output';
  const what = isAttribute ? 'an attribute' : isColor ? "a fragment shader's output" : 'a varying';
  const isStruct = innermostElement(type).kind === 'struct';
  const isWrong =
    holds('bool') ||
    (!has(version, 'integers') && (isStruct || holds('int'))) ||
    (isAttribute && (isStruct || (type.kind !== 'numeric' && version.profile === 'es'))) ||
    (isColor && (isStruct || isMatrix(innermostElement(type))));
  if (isWrong) return `${what} cannot be ${typeName(type)}.`;
  const needsFlat =
    (stage === 'fragment' ? !isColor : version === ES_300 && !isAttribute) &&
    holds('int', 'uint', 'double') &&
    !qualifiers.includes('flat');
  return needsFlat ? 'integers cannot be interpolated, so this must be "flat".' : undefined;
}

export function* fieldFaults(
  syntax: readonly VariablesSyntax[],
  fields: readonly Field[],
  { globals: { dialect } }: Scope,
): Generator<GlslError> {
  const written = syntax.flatMap(({ type, declarators }) => declarators.map(({ name }) => ({ type, name })));
  for (const [index, { type, name }] of written.entries()) {
    yield* qualifierFaults(
      type,
      isWebGl(dialect.version)
        ? ['layout', 'uniform']
        : type.qualifiers.filter((word) => word !== 'const').map((word) => word.replace(/\(.*/, '')),
      'a field',
    );
    yield* spellingFaults(name, dialect);
    yield* typeFaults(type, fields[index], name, dialect);
    if (type.fields) yield new GlslError('a struct cannot be defined inside another.', type.name.span);
    if (fields.findIndex((field) => field.name === name.text) < index)
      yield new GlslError(`there are two fields named ${name.text}.`, name.span);
  }
}

export function* blockFaults({ name, qualifiers }: BlockSyntax, { globals: { dialect } }: Scope): Generator<GlslError> {
  const { version } = dialect;
  const feature = qualifiers.includes('uniform') ? 'layout' : qualifiers.includes('buffer') ? 'buffers' : 'stageBlocks';
  if (!has(version, feature))
    yield new GlslError(`this kind of block needs ${directiveFor(feature, version)}.`, name.span);
}
