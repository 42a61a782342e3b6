import { enablesExtension } from '../builtins/variables.js';
import { constantInteger, isConstant } from '../checker/constants.js';
import type { Dialect } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Directive } from '../preprocessor/preprocess.js';
import type { Expression } from '../tree.js';
import { containsArray, containsSampler, FLOAT, indexing, typeName, UINT } from '../types.js';
import { writtenOperands } from '../walk.js';
import { directiveFor, has, isWebGl, type Version } from '../versions.js';

/** Of the node itself, not of its operands. */
export function* expressionFaults(
  node: Expression,
  dialect: Dialect,
  directives: readonly Directive[],
): Generator<GlslError> {
  const span = node.span!;
  if (span.file.generated) return;
  for (const target of writtenOperands(node)) {
    if (target.kind === 'swizzle' && new Set(target.components).size < target.components.length)
      yield new GlslError('a swizzle that names a component twice cannot be written to.', target.span!);
    if (containsSampler(target.type)) yield new GlslError('a sampler cannot be written to.', target.span!);
  }
  if (
    isWebGl(dialect.version) &&
    node.kind === 'ternary' &&
    (node.type.kind === 'struct' || node.type.kind === 'array')
  )
    yield new GlslError('WebGL allows no "?:" on structs or arrays. Use if and else.', span);
  if (node.kind === 'index') yield* indexFaults(node, dialect);
  const extension =
    node.kind === 'builtin'
      ? node.callee.extension
      : node.kind === 'variable' && node.variable.name === 'gl_FragDepthEXT'
        ? 'GL_EXT_frag_depth'
        : undefined;
  if (extension && !enablesExtension(directives, extension)) {
    // In a piece of a shader, the directive may be in another.
    yield new GlslError(`this needs "#extension ${extension} : enable" at the top.`, span, {
      kind: 'undeclared',
      name: extension,
    });
  }
  yield* versionFaults(node, dialect.version);
}

function* indexFaults({ object, index }: Expression & { kind: 'index' }, { version }: Dialect): Generator<GlslError> {
  const { length } = indexing(object.type)!;
  const value = constantInteger(index);
  const isOpen = object.type.kind === 'array' && object.type.unsized && has(version, 'desktop');
  if (value !== undefined && !isOpen && (value < 0 || value >= length))
    yield new GlslError(
      `the index ${value} is outside ${typeName(object.type)}, which has 0 to ${length - 1}.`,
      index.span!,
    );
  if (has(version, 'inAndOut') && !has(version, 'sampleShading') && containsSampler(object.type) && !isConstant(index))
    yield new GlslError('an array of samplers takes only constant indices.', index.span!);
}

function* versionFaults(node: Expression, version: Version): Generator<GlslError> {
  if (has(version, 'arrayValues')) return;
  const needs = `needs ${directiveFor('arrayValues', version)}.`;
  const span = node.span!;
  if (node.kind === 'literal' && (node.type === UINT || (node.type === FLOAT && /f$/i.test(node.text)))) {
    const fixes = [{ title: 'Remove the suffix', edits: [{ span, text: node.text.slice(0, -1) }] }];
    yield new GlslError(`a suffix on a number ${needs}`, span, { fixes });
  }
  if (node.kind === 'length') yield new GlslError(`length() ${needs}`, span);
  if (node.kind === 'construct' && node.type.kind === 'array')
    yield new GlslError(`an array constructor ${needs}`, span);
  const whole = node.kind === 'binary' ? node.left : node.kind === 'assign' ? node : undefined;
  if (whole && containsArray(whole.type)) yield new GlslError(`an operation on a whole array ${needs}`, span);
}
