import type { Prototype } from '../checker/observer.js';
import { builtinOverloads, type Scope } from '../checker/scope.js';
import { GlslError } from '../errors.js';
import type { Variable } from '../tree.js';
import { containsArray, containsSampler, isSameType, VOID } from '../types.js';
import { MEMORY_QUALIFIERS, qualifierFaults, typeFaults } from './declarations.js';
import { spellingFaults } from './names.js';
import { ES_100, has, versionName } from '../versions.js';

/** @param earlierParameters Those of the function's earlier declaration, if it has one. */
export function* prototypeFaults(
  prototype: Prototype,
  earlierParameters: readonly Variable[] | undefined,
  scope: Scope,
): Generator<GlslError> {
  const { syntax, symbol, parameters, earlier, hasBody } = prototype;
  const { name, returnType, parameterTypes } = symbol;
  const { dialect } = scope.globals;
  const { span } = syntax.name;
  if (span.file.generated) return;
  yield* qualifierFaults(syntax.returnType, ['precise'], "a function's result");
  yield* typeFaults(
    syntax.returnType,
    { type: returnType, precision: symbol.returnPrecision },
    syntax.returnType.name,
    dialect,
  );
  yield* parameterFaults(prototype, scope);
  if (!has(dialect.version, 'arrayValues') && containsArray(returnType))
    yield new GlslError(`a function cannot return an array in ${versionName(dialect.version)}.`, span);
  if (name === 'main' && (returnType !== VOID || parameters.length > 0))
    yield new GlslError('main takes no parameters, and returns void.', span);

  const isSame = (types: typeof parameterTypes): boolean =>
    types.length === parameterTypes.length && types.every((type, at) => isSameType(type, parameterTypes[at]));
  const builtins = builtinOverloads(scope, name).filter(
    ({ extension }) => !extension && dialect.version.profile === 'es',
  );
  if (builtins.some((builtin) => dialect.version !== ES_100 || isSame(builtin.parameterTypes)))
    yield new GlslError(
      `${name} is a built-in function, and cannot be ${dialect.version !== ES_100 ? 'overloaded or ' : ''}defined again.`,
      span,
    );

  if (!earlier) return;
  const differs = ({ direction, isConst }: Variable, at: number): boolean =>
    direction !== parameters[at].direction || isConst !== parameters[at].isConst;
  if (hasBody && earlier.hasBody) yield new GlslError(`${name} already has a body for these parameter types.`, span);
  else if (!isSameType(earlier.symbol.returnType, returnType))
    yield new GlslError(`${name} was declared before with another result type.`, span);
  else if (earlierParameters?.some(differs))
    yield new GlslError(`${name} was declared before with other qualifiers on its parameters.`, span);
  else if (dialect.version === ES_100 && !hasBody && !earlier.hasBody)
    yield new GlslError(`GLSL ES 1.00 allows only one prototype of ${name}.`, span);
}

function* parameterFaults({ syntax, parameters }: Prototype, { globals: { dialect } }: Scope): Generator<GlslError> {
  for (const [index, parameter] of parameters.entries()) {
    const { type: typeSyntax, declarator } = syntax.parameters[index];
    const { name, type, direction, isConst, span } = parameter;
    yield* qualifierFaults(typeSyntax, ['const', 'in', 'out', 'inout', 'precise', ...MEMORY_QUALIFIERS], 'a parameter');
    yield* typeFaults(typeSyntax, parameter, declarator?.name ?? typeSyntax.name, dialect);
    if (declarator) yield* spellingFaults(declarator.name, dialect);
    if (type === VOID) yield new GlslError('a parameter cannot be void.', span!);
    if (direction !== 'in' && (isConst || containsSampler(type)))
      yield new GlslError(`${isConst ? 'a constant' : 'a sampler'} cannot be "${direction}".`, span!);
    if (name && parameters.findIndex((other) => other.name === name) < index)
      yield new GlslError(`there are two parameters named ${name}.`, span!);
  }
}
