/** A context's own state, as the calls that would set it. */
import { boundTexture } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { implied, type TraceCall, type Value } from '../trace/calls.js';
import { C, codesOf } from '../trace/constants.js';

export interface Setting {
  /** The bindings that the calls of `set` go by. */
  readonly select: readonly TraceCall[];
  readonly set: readonly TraceCall[];
  /** Set for bindings through which other settings are put back, so that they must always be put back too. */
  readonly isSelector?: boolean;
}

const MOST_UNITS = 32;
const MOST_BLOCKS = 24;

const CAPABILITIES =
  'BLEND CULL_FACE DEPTH_TEST DITHER POLYGON_OFFSET_FILL SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE SCISSOR_TEST STENCIL_TEST';
const DESKTOP_CAPABILITIES =
  'MULTISAMPLE FRAMEBUFFER_SRGB DEPTH_CLAMP PROGRAM_POINT_SIZE PRIMITIVE_RESTART COLOR_LOGIC_OP POLYGON_OFFSET_LINE CLIP_DISTANCE0 CLIP_DISTANCE1';
const FIXED_CAPABILITIES = 'ALPHA_TEST LIGHTING FOG NORMALIZE COLOR_MATERIAL LIGHT0 LIGHT1';

/** Each function, with the state that gives its arguments. */
const SETTERS = `glViewport VIEWPORT, glScissor SCISSOR_BOX, glBlendColor BLEND_COLOR, glCullFace CULL_FACE_MODE, glFrontFace FRONT_FACE,
  glBlendFuncSeparate BLEND_SRC_RGB BLEND_DST_RGB BLEND_SRC_ALPHA BLEND_DST_ALPHA, glBlendEquationSeparate BLEND_EQUATION_RGB BLEND_EQUATION_ALPHA,
  glColorMask COLOR_WRITEMASK, glDepthFunc DEPTH_FUNC, glDepthMask DEPTH_WRITEMASK, glDepthRangef DEPTH_RANGE, glLineWidth LINE_WIDTH,
  glPolygonOffset POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS, glClearColor COLOR_CLEAR_VALUE, glClearDepthf DEPTH_CLEAR_VALUE, glClearStencil STENCIL_CLEAR_VALUE`;
const STENCIL_SETTERS =
  'glStencilFuncSeparate FUNC REF VALUE_MASK, glStencilOpSeparate FAIL PASS_DEPTH_FAIL PASS_DEPTH_PASS, glStencilMaskSeparate WRITEMASK';

/** The selectors come last, so that the list can be called in order. */
export function globalSettings(context: TrackedContext, nameOf: (object: unknown) => number): Setting[] {
  const { gl, api, id, extensions } = context;
  const { native } = gl;
  const call = (name: string, ...args: Value[]): TraceCall => implied(id, name, ...args);
  const read = (name: string): number[] => {
    const value = gl.getParameter(C[name]) as number | number[];
    return Array.from(typeof value === 'object' && value ? value : [value], Number);
  };
  const rows = (table: string): string[][] => table.split(',').map((row) => row.trim().split(' '));
  const words = (text: string | false | undefined): string[] => (text ? text.split(' ') : []);
  const bound = (name: string): number => nameOf(gl.getParameter(C[name]));
  const switches = [
    CAPABILITIES,
    api === 2 && 'RASTERIZER_DISCARD',
    native?.isEs === false && DESKTOP_CAPABILITIES,
    native?.isCompatibility && FIXED_CAPABILITIES,
  ];
  const packing = [
    'PACK_ALIGNMENT UNPACK_ALIGNMENT',
    !native && 'UNPACK_FLIP_Y_WEBGL UNPACK_PREMULTIPLY_ALPHA_WEBGL',
    api === 2 &&
      'PACK_ROW_LENGTH UNPACK_ROW_LENGTH UNPACK_IMAGE_HEIGHT UNPACK_SKIP_ROWS UNPACK_SKIP_PIXELS UNPACK_SKIP_IMAGES',
  ];
  const plain = [
    ...switches.flatMap(words).map((name) => call(gl.isEnabled(C[name]) ? 'glEnable' : 'glDisable', C[name])),
    ...rows(SETTERS).map(([setter, ...names]) => call(setter, ...names.flatMap(read))),
    ...rows(STENCIL_SETTERS).flatMap(([setter, ...names]) =>
      ['', 'BACK_'].map((side) =>
        call(setter, side ? C.BACK : C.FRONT, ...names.flatMap((name) => read(`STENCIL_${side}${name}`))),
      ),
    ),
    ...packing.flatMap(words).map((name) => call('glPixelStorei', C[name], ...read(name))),
  ];

  const [active] = read('ACTIVE_TEXTURE');
  const targets = codesOf(
    `TEXTURE_2D TEXTURE_CUBE_MAP${api === 2 ? ' TEXTURE_3D TEXTURE_2D_ARRAY' : ''}${native?.isEs === false ? ' TEXTURE_1D TEXTURE_RECTANGLE' : ''}`,
  );
  const units = Array.from({ length: Math.min(MOST_UNITS, ...read('MAX_COMBINED_TEXTURE_IMAGE_UNITS')) }, (_, unit) => {
    gl.activeTexture(C.TEXTURE0 + unit);
    const textures = targets.map((target) => call('glBindTexture', target, nameOf(boundTexture(context, target))));
    return {
      select: [call('glActiveTexture', C.TEXTURE0 + unit)],
      set: [...textures, ...(api === 2 ? [call('glBindSampler', unit, bound('SAMPLER_BINDING'))] : [])],
      isSelector: unit === 0,
    };
  });
  gl.activeTexture(active);

  const indexedTargets = [
    api === 2 && 'UNIFORM_BUFFER',
    native?.can('resources') && 'SHADER_STORAGE_BUFFER ATOMIC_COUNTER_BUFFER',
  ].flatMap(words);
  const indexed = indexedTargets.flatMap((target) =>
    Array.from({ length: Math.min(MOST_BLOCKS, ...read(`MAX_${target}_BINDINGS`)) }, (_, index) => {
      const ask = (what: string): unknown => gl.getIndexedParameter(C[`${target}_${what}`], index);
      const buffer = nameOf(ask('BINDING'));
      const range = buffer ? ['START', 'SIZE'].map((what) => Number(ask(what))) : [];
      return range[1]
        ? call('glBindBufferRange', C[target], index, buffer, ...range)
        : call('glBindBufferBase', C[target], index, buffer);
    }),
  );
  const buffers = [
    ...indexedTargets,
    'ARRAY_BUFFER',
    ...words(api === 2 && 'COPY_READ_BUFFER COPY_WRITE_BUFFER PIXEL_PACK_BUFFER PIXEL_UNPACK_BUFFER'),
  ];
  const selectors = [
    ...buffers.map((target) => call('glBindBuffer', C[target], bound(`${target}_BINDING`))),
    call('glBindFramebuffer', C.FRAMEBUFFER, bound('FRAMEBUFFER_BINDING')),
    ...(api === 2 ? [call('glBindFramebuffer', C.READ_FRAMEBUFFER, bound('READ_FRAMEBUFFER_BINDING'))] : []),
    call('glBindRenderbuffer', C.RENDERBUFFER, bound('RENDERBUFFER_BINDING')),
    ...(api === 2 || extensions.has('OES_vertex_array_object')
      ? [call('glBindVertexArray', bound('VERTEX_ARRAY_BINDING'))]
      : []),
    call('glUseProgram', bound('CURRENT_PROGRAM')),
    call('glActiveTexture', active),
  ];
  const fixed = (native?.fixedSettings() ?? []).map((calls) => ({
    select: calls.slice(0, -1).map((one) => call(...one)),
    set: [call(...calls.at(-1)!)],
    isSelector: true,
  }));
  return [
    { select: [], set: [...plain, ...indexed] },
    ...units,
    ...fixed,
    { select: [], set: selectors, isSelector: true },
  ];
}
