/** Draws of the agent's own that cover the viewport. Call them while the context is lent. */
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Colors, UniformValues } from '../protocol.js';
import { spareLocation, withPairs } from './attributes.js';
import { isBytes, transferOf, type ColorFormat } from './colors.js';
import { Workbench } from './workbench.js';

const WHOLE_VIEWPORT = new Float32Array([-1, -1, 3, -1, -1, 3]);

/** Puts the shader in use, and gives the function that draws with it. It is GLSL ES 3.00 if its text says so. */
export function coverWith(context: TrackedContext, fragment: string, uniforms: UniformValues): () => void {
  const { gl } = context;
  const location = spareLocation(context, new Set());
  const input = fragment.startsWith('#version') ? '#version 300 es\nin' : 'attribute';
  const vertex = `${input} vec2 corner; void main() { gl_Position = vec4(corner, 0.0, 1.0); }`;
  const own = Workbench.of(context).program({ vertex, fragment }, new Map([['corner', location]]));
  if ('rejection' in own) throw new Error(`the driver refused a shader of Shadertap's own: ${own.rejection.log}`);
  gl.useProgram(own.program);
  own.setUniforms(uniforms);
  gl.disable(gl.CULL_FACE);
  const cover = (): void => withPairs(context, location, WHOLE_VIEWPORT, () => gl.drawArrays(gl.TRIANGLES, 0, 3));
  return () => (gl.native ? gl.native.withOwnVertexArray(cover) : cover());
}

/** Writes colours into the bound framebuffer, for where nothing can be copied into it. */
export function paintColors(
  context: TrackedContext,
  box: readonly [number, number, number, number],
  colors: Colors,
  format: ColorFormat,
): void {
  const { gl, api } = context;
  const unit = (gl.getParameter(gl.ACTIVE_TEXTURE) as number) - gl.TEXTURE0;
  const [bound, sampler] = [gl.TEXTURE_BINDING_2D, api === 2 && gl.SAMPLER_BINDING].map((name) =>
    name ? (gl.getParameter(name) as object | null) : null,
  );
  const texture = gl.createTexture();
  const pixels = isBytes(format) ? Uint8Array.from(colors, (value) => Math.round(value * 255)) : colors;
  const storage = api === 1 ? gl.RGBA : format === 'srgb' ? gl.SRGB8_ALPHA8 : isBytes(format) ? gl.RGBA8 : gl.RGBA32F;
  gl.bindTexture(gl.TEXTURE_2D, texture);
  if (sampler) gl.bindSampler(unit, null);
  gl.texImage2D(gl.TEXTURE_2D, 0, storage, box[2], box[3], 0, ...transferOf(gl, format), pixels);
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
    gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
  for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  gl.viewport(...box);
  const head = 'precision highp float; uniform highp sampler2D image; uniform vec4 box;';
  const fragment =
    api === 1
      ? `${head} void main() { gl_FragColor = texture2D(image, (gl_FragCoord.xy - box.xy) / box.zw); }`
      : `#version 300 es\n${head} out vec4 color; void main() { color = texelFetch(image, ivec2(gl_FragCoord.xy - box.xy), 0); }`;
  coverWith(context, fragment, { image: [unit], box })();
  if (sampler) gl.bindSampler(unit, sampler);
  gl.bindTexture(gl.TEXTURE_2D, bound);
  gl.deleteTexture(texture);
}
