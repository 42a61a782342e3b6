/** What the current program is fed, and where it draws. */
import type { Fact } from '../application-protocol.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { activeAttributes } from '../programs.js';
import { attributeArray } from '../replay/attributes.js';
import type { Attachment, Surface } from '../replay/surface.js';
import { blockBindings } from '../uniform-blocks.js';
import { activeUniforms, readUniforms } from '../uniforms.js';
import { enumName, glslTypeName } from './enums.js';
import { imageLabel } from './samplers.js';
import { valueText } from './value-text.js';

export function uniformFacts({ gl, api, names }: TrackedContext, program: WebGLProgram): Fact[] {
  const values = readUniforms(gl, program);
  const plain = activeUniforms(gl, program)
    .filter(({ name }) => name in values)
    .map(({ name, code, length }): Fact => {
      const numbers = values[name];
      const size = numbers.length / length;
      const textAt = (at: number): string =>
        valueText(size === 1 ? numbers[at] : numbers.slice(at * size, (at + 1) * size), names);
      if (length === 1) return { name, type: glslTypeName(code), value: textAt(0) };
      const type = `${glslTypeName(code)}[${length}]`;
      return {
        name,
        type,
        value: type,
        children: Array.from({ length }, (_, at) => ({ name: `[${at}]`, value: textAt(at) })),
      };
    });
  const blocks = [...(api === 2 ? blockBindings(gl, program) : [])].map(([name, binding]) => {
    const [buffer, start] = [gl.UNIFORM_BUFFER_BINDING, gl.UNIFORM_BUFFER_START].map((what) =>
      valueText(gl.getIndexedParameter(what, binding), names),
    );
    return { name, type: 'uniform block', value: `binding ${binding}: ${buffer}, from byte ${start}` };
  });
  return [...plain, ...blocks];
}

export function attributeFacts(context: TrackedContext, program: WebGLProgram): Fact[] {
  const { gl, names } = context;
  const textAt = (location: number): string => {
    const { isEnabled, buffer, size, type, isNormalized, stride, offset, divisor } = attributeArray(context, location);
    if (!isEnabled) return `constant ${valueText(gl.getVertexAttrib(location, gl.CURRENT_VERTEX_ATTRIB), names)}`;
    const layout = `${size} × ${enumName(type)}${isNormalized ? ', normalized' : ''}, stride ${stride}, offset ${offset}`;
    return `${valueText(buffer, names)}: ${layout}${divisor > 0 ? `, divisor ${divisor}` : ''}`;
  };
  return activeAttributes(gl, program).flatMap(({ name, type, location, columns }) =>
    Array.from({ length: columns }, (_, column) => ({
      name: columns === 1 ? name : `${name}[${column}]`,
      type: glslTypeName(type),
      value: `location ${location + column}, ${textAt(location + column)}`,
    })),
  );
}

export function targetFacts(context: TrackedContext, surface: Surface): Fact[] {
  const labelOf = ({ image, level }: Attachment): string => (image ? imageLabel(context, image, level) : surface.name);
  const { name, size, samples, colors, depth, hasDepth, hasStencil } = surface;
  return [
    { name: 'framebuffer', value: name },
    { name: 'size', value: size.join('×') },
    { name: 'samples', value: String(Math.max(1, samples)) },
    ...colors.map((color) => ({ name: `colour ${color.location}`, value: labelOf(color) })),
    { name: 'depth', value: depth && hasDepth ? labelOf(depth) : 'none' },
    { name: 'stencil', value: depth && hasStencil ? labelOf(depth) : 'none' },
  ];
}
