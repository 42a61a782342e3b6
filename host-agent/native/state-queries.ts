/** WebGL's getters give typed values and objects, where C's fill an array of numbers. */
import { CONSTANTS } from '../generated/constants.js';
import { C, type NativeDriver } from './driver.js';

const codes = (names: string): number[] => names.split(/\s+/).map((name) => C[name] ?? CONSTANTS[name]);
const each = <Value>(names: string, value: Value): [number, Value][] => codes(names).map((code) => [code, value]);
const named = (pattern: RegExp): string =>
  Object.keys(C)
    .filter((name) => pattern.test(name))
    .join(' ');

const KINDS = new Map([
  ...each(named(/_BUFFER_BINDING$/), 'buffer'),
  ...each(named(/^TEXTURE_BINDING_/), 'texture'),
  ...each('FRAMEBUFFER_BINDING READ_FRAMEBUFFER_BINDING', 'framebuffer'),
  ...each('RENDERBUFFER_BINDING', 'renderbuffer'),
  ...each('CURRENT_PROGRAM', 'program'),
  ...each('VERTEX_ARRAY_BINDING', 'vertex array'),
  ...each('SAMPLER_BINDING', 'sampler'),
  ...each('TRANSFORM_FEEDBACK_BINDING', 'transform feedback'),
]);
const FLOATS = new Map([
  ...each('COLOR_CLEAR_VALUE BLEND_COLOR', 4),
  ...each('DEPTH_RANGE', 2),
  ...each('DEPTH_CLEAR_VALUE LINE_WIDTH POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS', 1),
]);
const BOXES = codes('VIEWPORT SCISSOR_BOX');
const BOOLEANS =
  codes(`BLEND CULL_FACE DEPTH_TEST DITHER POLYGON_OFFSET_FILL RASTERIZER_DISCARD SCISSOR_TEST STENCIL_TEST
  SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE DEPTH_WRITEMASK TRANSFORM_FEEDBACK_ACTIVE TRANSFORM_FEEDBACK_PAUSED`);
const MASKS = codes('STENCIL_WRITEMASK STENCIL_BACK_WRITEMASK STENCIL_VALUE_MASK STENCIL_BACK_VALUE_MASK');
const ONLY_IN_WEBGL = codes('UNPACK_FLIP_Y_WEBGL UNPACK_PREMULTIPLY_ALPHA_WEBGL');
const OF_FEEDBACK_OBJECTS = codes('TRANSFORM_FEEDBACK_BINDING TRANSFORM_FEEDBACK_ACTIVE TRANSFORM_FEEDBACK_PAUSED');
/** The core profile tells these only by attachment: a framebuffer's, the window's, and which size. */
const BITS = new Map([
  [C.DEPTH_BITS, codes('DEPTH_ATTACHMENT DEPTH FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE')],
  [C.STENCIL_BITS, codes('STENCIL_ATTACHMENT STENCIL FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE')],
  [C.RED_BITS, codes('COLOR_ATTACHMENT0 FRONT_LEFT FRAMEBUFFER_ATTACHMENT_RED_SIZE')],
  [C.ALPHA_BITS, codes('COLOR_ATTACHMENT0 FRONT_LEFT FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE')],
]);

export function typed(driver: NativeDriver, parameter: number, numbers: Int32Array): unknown {
  if (KINDS.has(parameter)) return driver.object(KINDS.get(parameter)!, numbers[0]);
  if (parameter === C.COLOR_WRITEMASK) return Array.from(numbers, Boolean);
  if (BOOLEANS.includes(parameter)) return numbers[0] !== 0;
  return BOXES.includes(parameter) ? numbers : MASKS.includes(parameter) ? numbers[0] >>> 0 : numbers[0];
}

export function parameterOf(driver: NativeDriver, parameter: number): unknown {
  if (parameter === CONSTANTS.UNMASKED_RENDERER_WEBGL || parameter === C.RENDERER)
    return `${driver.text(C.RENDERER)}, ${driver.isEs ? '' : 'OpenGL '}${driver.text(C.VERSION)}`;
  if (ONLY_IN_WEBGL.includes(parameter)) return false;
  if (OF_FEEDBACK_OBJECTS.includes(parameter) && !driver.can('feedbackObjects')) return null;
  if (BITS.has(parameter) && !driver.isEs && !driver.isCompatibility) return bitsOf(driver, BITS.get(parameter)!);
  const length = FLOATS.get(parameter);
  if (length === undefined) return typed(driver, parameter, driver.ask('glGetIntegerv', parameter));
  const floats = new Float32Array(length);
  driver.call('glGetFloatv', parameter, floats);
  return length === 1 ? floats[0] : floats;
}

function bitsOf(driver: NativeDriver, [attachment, ofWindow, size]: readonly number[]): number {
  const point = driver.integer(C.DRAW_FRAMEBUFFER_BINDING) === 0 ? ofWindow : attachment;
  const ask = (what: number): number =>
    driver.ask('glGetFramebufferAttachmentParameteriv', C.DRAW_FRAMEBUFFER, point, what)[0];
  return ask(C.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) === C.NONE ? 0 : ask(size);
}
