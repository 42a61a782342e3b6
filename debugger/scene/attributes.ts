import { suggestion } from '../../glsl/errors.js';
import { integerValue } from '../../glsl/lexer.js';
import type { Shader } from '../../glsl/shader.js';
import type { Variable } from '../../glsl/tree.js';
import type { NumericType } from '../../glsl/types.js';
import { range } from '../../glsl-instrument/build.js';
import type { DrawRecord, SceneAttribute } from '../../host-agent/protocol.js';
import { DebugError } from '../errors.js';
import type { Mesh } from '../files/mesh.js';

/** A generated vertex shader names its attributes with this, then the mesh's name for them. */
export const GENERATED_ATTRIBUTE = 'shadertapIn';

const ROLES = { normal: /norm/i, tangent: /tang/i, color: /col/i, position: /pos/i, uv: /uv|tex|coord|(^|_)st$/i };
export type Role = keyof typeof ROLES;

/** The compatibility profile's own attributes. */
const FIXED_ROLES: Readonly<Record<string, Role>> = Object.assign(
  Object.create(null) as object,
  { gl_Vertex: 'position', gl_Normal: 'normal', gl_Color: 'color', gl_MultiTexCoord0: 'uv' } as const,
);

/** What an attribute or varying is for, going by its name. */
export function roleOf(name: string): Role | undefined {
  return (Object.keys(ROLES) as Role[]).find((role) => ROLES[role].test(name));
}

/** The name under which the mesh has data for an attribute or varying. */
export function meshNameFor(name: string, mesh: Mesh): string | undefined {
  if (Object.hasOwn(mesh.attributes, name)) return name;
  const role = roleOf(name);
  return role && Object.keys(mesh.attributes).find((candidate) => roleOf(candidate) === role);
}

export function declaredInputs(shader: Shader): Variable[] {
  return shader.variables.filter(({ storage, isBuiltin }) => storage === 'input' && !isBuiltin);
}

export function explicitLocation({ qualifiers = [] }: Variable): number | undefined {
  return integerValue(/\blocation = (\w+)/.exec(qualifiers.join())?.[1] ?? '');
}

/** Of a fragment output. */
export function locationOf(output: Variable, { outputLocations }: DrawRecord): number {
  return explicitLocation(output) ?? outputLocations[output.name] ?? 0;
}

/** Feeds every attribute that the shader declares, used or not, since a watch may read it. */
export function sceneAttributes(shader: Shader, mesh: Mesh, warn: (text: string) => void): SceneAttribute[] {
  const words = new Set(shader.source.tokens.map(({ text }) => (text === 'ftransform' ? 'gl_Vertex' : text)));
  const fixed = shader.variables.filter(({ name, isBuiltin }) => isBuiltin && name in FIXED_ROLES && words.has(name));
  const inputs = [...fixed, ...declaredInputs(shader)];
  const sources = inputs.map(({ name }) =>
    meshNameFor(FIXED_ROLES[name] ?? name.replace(GENERATED_ATTRIBUTE, ''), mesh),
  );
  // Where no name says which attribute is the position, it is the first that has no other data.
  const first = inputs.findIndex(({ name }, index) => !sources[index] && !roleOf(name));
  if (first >= 0 && !sources.includes('position') && 'position' in mesh.attributes) sources[first] = 'position';

  const unfed = inputs.filter(({ span }, index) => !sources[index] && !span?.file.generated).map(({ name }) => name);
  if (unfed.length > 0) {
    const hint = suggestion(unfed[0], Object.keys(mesh.attributes));
    warn(
      `The mesh has no data for these attributes, so each is constant: ${unfed.join(', ')}. Give them in "mesh".${hint}`,
    );
  }
  const locations = assignLocations(inputs);
  return inputs.map((input, index) => ({
    name: input.name,
    location: locations[index],
    ...attributeData(input, sources[index] ? mesh.attributes[sources[index]] : undefined, mesh.vertexCount),
  }));
}

function assignLocations(inputs: readonly Variable[]): number[] {
  const span = (input: Variable, first: number): number[] =>
    range((input.type as NumericType).columns).map((column) => first + column);
  const taken = new Set(
    inputs.flatMap((input) => (explicitLocation(input) === undefined ? [] : span(input, explicitLocation(input)!))),
  );
  return inputs.map((input) => {
    let location = explicitLocation(input);
    for (let next = 0; location === undefined; next++) {
      if (!span(input, next).some((slot) => taken.has(slot))) location = next;
    }
    for (const slot of span(input, location)) taken.add(slot);
    return location;
  });
}

function attributeData(
  { name, type }: Variable,
  values: readonly number[] | undefined,
  vertexCount: number,
): Pick<SceneAttribute, 'columns' | 'rows' | 'data'> {
  const { scalar, columns, rows: declaredRows, name: typeName } = type as NumericType;
  const ArrayType = {
    float: Float32Array,
    double: Float64Array,
    int: Int32Array,
    uint: Uint32Array,
    bool: Uint32Array,
  }[scalar];
  if (!values) {
    // GL fills the components that a buffer lacks with (0, 0, 0, 1).
    const isColor = roleOf(name) === 'color';
    const rows = isColor || columns > 1 || name in FIXED_ROLES || scalar === 'double' ? declaredRows : 1;
    return { columns, rows, data: new ArrayType(vertexCount * columns * rows).fill(isColor ? 1 : 0) };
  }
  const rows = values.length / vertexCount / columns;
  if (!Number.isInteger(rows) || rows > 4) {
    throw new DebugError(
      `The mesh gives "${name}" ${values.length / vertexCount} values for each vertex, which does not fit ${typeName}.`,
    );
  }
  return { columns, rows, data: new ArrayType(values) };
}
