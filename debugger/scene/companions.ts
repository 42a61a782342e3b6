/** Stages written to fit a lone shader file. */
import { versionDirective, type Version } from '../../glsl/dialect.js';
import type { Shader } from '../../glsl/shader.js';
import type { Variable } from '../../glsl/tree.js';
import { innermostElement, numeric } from '../../glsl/types.js';
import { errorAt, placeOf } from '../errors.js';
import type { Mesh } from '../files/mesh.js';
import { declaredInputs, GENERATED_ATTRIBUTE, meshNameFor, roleOf } from './attributes.js';

export const GENERATED_MATRIX = 'shadertapViewProjection';
const POINT_SIZE = 16;
/** An input can be invariant only if the output that it comes from is. */
const SOURCE_OF_BUILTIN: Readonly<Record<string, string>> = {
  gl_FragCoord: 'gl_Position',
  gl_PointCoord: 'gl_PointSize',
};

export function generatedFragmentShader(version: Version): string {
  const output = version === 100 ? 'gl_FragColor' : 'shadertapOutput';
  const declaration = version === 100 ? '' : `out mediump vec4 ${output};`;
  return [versionDirective(version), declaration, `void main() { ${output} = vec4(1.0); }`].join('\n');
}

/** Writes each input of the fragment shader from the mesh's attribute that its name suggests. */
export function generatedVertexShader(fragment: Shader, mesh: Mesh, warn: (text: string) => void): string {
  const { version } = fragment.dialect;
  const [attribute, varying] = version === 100 ? ['attribute', 'varying'] : ['in', 'out'];
  const inputs = declaredInputs(fragment);
  const sourceOf = ({ name, type }: Variable): string | undefined => {
    if (type.kind !== 'numeric' || type.columns > 1) return undefined;
    return (
      meshNameFor(name, mesh) ?? (type === numeric('float', 2) && !roleOf(name) ? meshNameFor('uv', mesh) : undefined)
    );
  };
  const position = meshNameFor('position', mesh) ?? 'position';
  const attributes = new Set([position, ...inputs.flatMap((input) => sourceOf(input) ?? [])]);

  const unfed = inputs.filter((input) => !sourceOf(input)).map(({ name }) => name);
  if (unfed.length > 0) {
    warn(
      `There is no vertex shader, and the mesh has no data for these inputs, so each is constant: ${unfed.join(', ')}. Give one in "vertex".`,
    );
  }
  const write = (input: Variable): string => {
    if (input.type.kind !== 'numeric') return '';
    const source = sourceOf(input);
    return `${input.name} = ${input.type.name}(${source ? GENERATED_ATTRIBUTE + source : Number(roleOf(input.name) === 'color')});`;
  };
  return [
    versionDirective(version),
    `uniform mat4 ${GENERATED_MATRIX};`,
    ...[...attributes].map((name) => `${attribute} vec4 ${GENERATED_ATTRIBUTE}${name};`),
    ...inputs.map((input) => declaration(input, varying)),
    ...fragment.declarations.flatMap((item) =>
      item.kind === 'qualifiers' && item.variable
        ? `invariant ${SOURCE_OF_BUILTIN[item.variable.name] ?? item.variable.name};`
        : [],
    ),
    'void main() {',
    ...inputs.map(write),
    `gl_Position = ${GENERATED_MATRIX} * ${GENERATED_ATTRIBUTE}${position};`,
    `gl_PointSize = float(${POINT_SIZE});`,
    '}',
  ].join('\n');
}

function declaration({ name, type, qualifiers = [], span }: Variable, storage: string): string {
  const element = innermostElement(type);
  if (element.kind !== 'numeric') {
    throw errorAt(
      placeOf(span!),
      `no vertex shader can be generated for the struct input ${name}. Give one in "vertex".`,
    );
  }
  return `${qualifiers.join(' ')} ${storage} ${element.name} ${name}${type.kind === 'array' ? `[${type.length}]` : ''};`;
}
