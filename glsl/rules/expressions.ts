import { enablesExtension } from '../builtins/variables.js';
import { constantInteger, isConstant } from '../checker/constants.js';
import type { Dialect } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Directive } from '../preprocessor/preprocess.js';
import type { Expression } from '../tree.js';
import { containsArray, containsSampler, FLOAT, indexing, typeName, UINT } from '../types.js';
import { writtenOperands } from '../walk.js';

const NEEDS_300 = 'needs "#version 300 es".';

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
  if (node.kind === 'ternary' && (node.type.kind === 'struct' || node.type.kind === 'array'))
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
  if (dialect.version === 100) yield* versionFaults(node);
}

function* indexFaults({ object, index }: Expression & { kind: 'index' }, { version }: Dialect): Generator<GlslError> {
  const { length } = indexing(object.type)!;
  const value = constantInteger(index);
  if (value !== undefined && (value < 0 || value >= length))
    yield new GlslError(
      `the index ${value} is outside ${typeName(object.type)}, which has 0 to ${length - 1}.`,
      index.span!,
    );
  if (version >= 300 && containsSampler(object.type) && !isConstant(index))
    yield new GlslError('an array of samplers takes only constant indices.', index.span!);
}

function* versionFaults(node: Expression): Generator<GlslError> {
  const span = node.span!;
  if (node.kind === 'literal' && (node.type === UINT || (node.type === FLOAT && /f$/i.test(node.text)))) {
    const fixes = [{ title: 'Remove the suffix', edits: [{ span, text: node.text.slice(0, -1) }] }];
    yield new GlslError(`a suffix on a number ${NEEDS_300}`, span, { fixes });
  }
  if (node.kind === 'length') yield new GlslError(`length() ${NEEDS_300}`, span);
  if (node.kind === 'construct' && node.type.kind === 'array')
    yield new GlslError(`an array constructor ${NEEDS_300}`, span);
  const whole = node.kind === 'binary' ? node.left : node.kind === 'assign' ? node : undefined;
  if (whole && containsArray(whole.type)) yield new GlslError(`an operation on a whole array ${NEEDS_300}`, span);
}
