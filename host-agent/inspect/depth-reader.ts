/** No GL but the desktop one can read depth or stencil back. So they are copied, and the copy is sampled or tested. */
import type { Picture } from '../application-protocol.js';
import { expectNoError } from '../context.js';
import type { Loan } from '../replay/loan.js';
import { coverWith } from '../replay/paint.js';
import type { Surface } from '../replay/surface.js';
import { DepthStore } from '../replay/targets.js';
import { withOwnStencil } from '../replay/stencil.js';
import { Workbench } from '../replay/workbench.js';
import { readTexture } from './texture-reader.js';

const MARK = '#version 300 es\nout lowp vec4 mark; void main() { mark = vec4(1.0); }';

type DepthSource = Pick<
  Surface,
  'name' | 'size' | 'hasDepth' | 'hasStencil' | 'knowsDepth' | 'depthFormat' | 'copyDepth'
>;

/** The value is in the first of each pixel's four numbers. Of a multisampled target, it is one sample's. */
export function readDepthOrStencil(loan: Loan, surface: DepthSource, aspect: 'depth' | 'stencil'): Picture {
  const { context, gl } = loan;
  const { size } = surface;
  if (!(aspect === 'depth' ? surface.hasDepth : surface.hasStencil))
    throw new Error(`${surface.name} has no ${aspect}`);
  if (context.api === 1) throw new Error(`WebGL 1 cannot read ${aspect}`);
  const region = { x: 0, y: 0, width: size[0], height: size[1] };
  const store = new DepthStore(context, size, surface.depthFormat, aspect === 'depth');
  const target = Workbench.of(context).target({ size, format: 'byte', location: 0, outputs: 1 });
  const bound = gl.getParameter(gl.TEXTURE_BINDING_2D) as WebGLTexture | null;
  try {
    surface.copyDepth(target.bind(store), region);
    if (aspect === 'depth') {
      const unit = (gl.getParameter(gl.ACTIVE_TEXTURE) as number) - gl.TEXTURE0;
      gl.bindTexture(gl.TEXTURE_2D, store.image);
      return readTexture(
        context,
        { name: aspect, type: 'sampler2D', unit, target: gl.TEXTURE_2D, texture: store.image, settings: {} },
        0,
        size,
      );
    }
    const values = new Uint32Array(size[0] * size[1] * 4);
    const cover = coverWith(context, MARK, {});
    gl.viewport(0, 0, ...size);
    withOwnStencil(gl, () => {
      gl.enable(gl.STENCIL_TEST);
      gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
      // Each colour channel takes one bit.
      for (const lowest of [0, 4]) {
        gl.colorMask(true, true, true, true);
        target.clearColor([0, 0, 0, 0]);
        for (let channel = 0; channel < 4; channel++) {
          gl.colorMask(channel === 0, channel === 1, channel === 2, channel === 3);
          gl.stencilFunc(gl.EQUAL, 0xff, 1 << (lowest + channel));
          cover();
        }
        target.read(region).forEach((mark, at) => (values[at & ~3] |= mark << (lowest + (at & 3))));
      }
    });
    expectNoError(gl, 'reading the stencil');
    return { size, colors: values };
  } finally {
    gl.bindTexture(gl.TEXTURE_2D, bound);
    target.bind();
    store.dispose();
  }
}
