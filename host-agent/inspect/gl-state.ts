import type { Fact } from '../application-protocol.js';
import { errorName } from '../context.js';
import { CONSTANTS } from '../generated/constants.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { enumName } from './enums.js';
import { valueText } from './value-text.js';

/** A name ends in `#` if its value is an enum, and starts with `2:` if only WebGL 2 has it. */
const GROUPS: Readonly<Record<string, string>> = {
  Bindings: `CURRENT_PROGRAM FRAMEBUFFER_BINDING 2:READ_FRAMEBUFFER_BINDING RENDERBUFFER_BINDING 2:VERTEX_ARRAY_BINDING
    ARRAY_BUFFER_BINDING ELEMENT_ARRAY_BUFFER_BINDING 2:UNIFORM_BUFFER_BINDING 2:PIXEL_PACK_BUFFER_BINDING
    2:PIXEL_UNPACK_BUFFER_BINDING ACTIVE_TEXTURE# TEXTURE_BINDING_2D TEXTURE_BINDING_CUBE_MAP`,
  Rasterizer: `VIEWPORT DEPTH_RANGE CULL_FACE CULL_FACE_MODE# FRONT_FACE# LINE_WIDTH POLYGON_OFFSET_FILL
    POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS 2:RASTERIZER_DISCARD SCISSOR_TEST SCISSOR_BOX SAMPLES
    SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE`,
  Depth: 'DEPTH_TEST DEPTH_FUNC# DEPTH_WRITEMASK DEPTH_CLEAR_VALUE',
  Stencil: `STENCIL_TEST STENCIL_FUNC# STENCIL_REF STENCIL_VALUE_MASK STENCIL_WRITEMASK STENCIL_FAIL#
    STENCIL_PASS_DEPTH_FAIL# STENCIL_PASS_DEPTH_PASS# STENCIL_BACK_FUNC# STENCIL_BACK_FAIL#
    STENCIL_BACK_PASS_DEPTH_FAIL# STENCIL_BACK_PASS_DEPTH_PASS# STENCIL_CLEAR_VALUE`,
  Colour: `BLEND BLEND_EQUATION_RGB# BLEND_EQUATION_ALPHA# BLEND_SRC_RGB# BLEND_DST_RGB# BLEND_SRC_ALPHA#
    BLEND_DST_ALPHA# BLEND_COLOR COLOR_WRITEMASK DITHER COLOR_CLEAR_VALUE`,
  'Pixel storage': `PACK_ALIGNMENT UNPACK_ALIGNMENT UNPACK_FLIP_Y_WEBGL UNPACK_PREMULTIPLY_ALPHA_WEBGL
    2:PACK_ROW_LENGTH 2:UNPACK_ROW_LENGTH`,
  'Transform feedback': '2:TRANSFORM_FEEDBACK_BINDING 2:TRANSFORM_FEEDBACK_ACTIVE 2:TRANSFORM_FEEDBACK_PAUSED',
};

/** Those of a list that the context has, each with whether its value is an enum. */
export function stateNames({ gl, api }: TrackedContext, list = Object.values(GROUPS).join(' ')): Map<string, boolean> {
  const entries = list.split(/\s+/).flatMap((word) => {
    const [, isWebGl2, name, isEnum] = /^(2:)?(\w+)(#)?$/.exec(word)!;
    return (isWebGl2 && api === 1) || (gl.native && name.endsWith('_WEBGL')) ? [] : [[name, Boolean(isEnum)] as const];
  });
  return new Map(entries);
}

/** Call it outside the loan's work, when the state is the application's. */
export function stateFacts(context: TrackedContext): Fact[] {
  const { gl, names, queries, errors, extensions } = context;
  const groups = Object.entries(GROUPS).map(([group, list]) => {
    const children = [...stateNames(context, list)].map(([name, isEnum]) => {
      const value: unknown = gl.getParameter(CONSTANTS[name]);
      return { name, value: isEnum ? enumName(value as number, name) : valueText(value, names) };
    });
    return { name: group, value: '', children };
  });
  const listOf = (items: readonly string[]): string => items.join(', ') || 'none';
  const active = [...queries.active].map(([target, query]) => `${valueText(query, names)} (${enumName(target)})`);
  return [
    ...groups.filter(({ children }) => children.length > 0),
    { name: 'Active queries', value: listOf(active) },
    { name: 'Pending errors', value: listOf(errors.all.map(errorName)) },
    { name: 'Extensions', value: listOf(gl.native?.extensions ?? extensions.names) },
  ];
}
