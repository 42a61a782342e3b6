/** Stages written to fit a lone shader file. */
import { has, versionDirective, type Version } from '../../glsl/versions.js';
import type { Shader } from '../../glsl/shader.js';
import type { Variable } from '../../glsl/tree.js';
import { innermostElement, isBlock, numeric } from '../../glsl/types.js';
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
  const output = !has(version, 'inAndOut') ? 'gl_FragColor' : 'shadertapOutput';
  const declaration = !has(version, 'inAndOut') ? '' : `out mediump vec4 ${output};`;
  return [versionDirective(version), declaration, `void main() { ${output} = vec4(1.0); }`].join('\n');
}

export function generatedEvaluationShader({ dialect: { version }, layout }: Shader): string {
  const corner = (index: number): string =>
    `gl_TessCoord[${index}] * gl_in[${Math.min(index, (layout.out.get('vertices') ?? 1) - 1)}].gl_Position`;
  return [
    ...headOf(version),
    'layout(triangles) in;',
    `void main() { gl_Position = ${[0, 1, 2].map(corner).join(' + ')}; }`,
  ].join('\n');
}

function headOf(version: Version): string[] {
  return [versionDirective(version), ...version.extensions.map((name) => `#extension ${name} : enable`)];
}

/** Writes each input of the next stage from the mesh's attribute that its name suggests. */
export function generatedVertexShader(next: Shader, mesh: Mesh, warn: (text: string) => void): string {
  const { version, stage } = next.dialect;
  const [attribute, varying] = !has(version, 'inAndOut') ? ['attribute', 'varying'] : ['in', 'out'];
  // Any stage but the fragment one has an array of each, with an element for each vertex.
  const single = (input: Variable): Variable =>
    stage !== 'fragment' && input.type.kind === 'array' ? { ...input, type: input.type.element } : input;
  const declared = declaredInputs(next).map(single);
  const blocks = [...new Set(declared.flatMap(({ block, type }) => block ?? (isBlock(type) ? type : [])))];
  const members = blocks.flatMap((block) =>
    block.fields.map((field): Variable => ({ kind: 'variable', storage: 'input', ...field, block })),
  );
  const loose = declared.filter(({ block, type }) => !block && !isBlock(type));
  const inputs = [...loose, ...members];
  const mentions = (name: string): boolean => next.source.tokens.some(({ text }) => text === name);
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
    return `${input.block ? `shadertap${input.block.name}.` : ''}${input.name} = ${input.type.name}(${source ? GENERATED_ATTRIBUTE + source : Number(roleOf(input.name) === 'color')});`;
  };
  return [
    ...headOf(version).filter((line) => !/tessellation|geometry_shader4/.test(line)),
    `uniform mat4 ${GENERATED_MATRIX};`,
    ...[...attributes].map((name) => `${attribute} vec4 ${GENERATED_ATTRIBUTE}${name};`),
    ...loose.map((input) => declaration(input, varying)),
    ...blocks.map(
      (block) =>
        `out ${block.name} { ${members
          .filter((one) => one.block === block)
          .map((one) => declaration(one, ''))
          .join(' ')} } shadertap${block.name};`,
    ),
    ...next.declarations.flatMap((item) =>
      item.kind === 'qualifiers' && item.variable
        ? `invariant ${SOURCE_OF_BUILTIN[item.variable.name] ?? item.variable.name};`
        : [],
    ),
    'void main() {',
    ...inputs.map(write),
    ...(mentions('gl_TexCoord') ? ['gl_TexCoord[0] = gl_MultiTexCoord0;'] : []),
    ...(mentions('gl_Color') || mentions('gl_FrontColor') ? ['gl_FrontColor = gl_BackColor = gl_Color;'] : []),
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
