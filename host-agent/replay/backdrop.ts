import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Region, TargetContents } from '../protocol.js';
import type { ColorFormat } from './colors.js';
import type { Target } from './targets.js';

/** What a draw is drawn onto. Replays go to a target of the agent's own, which starts as a copy of this. */
export interface Backdrop {
  readonly size: readonly [number, number];
  readonly samples: number;
  readonly hasDepth: boolean;
  readonly hasStencil: boolean;
  /** Of a renderbuffer that can take a copy of them. */
  readonly depthFormat: number;
  /** False where the depth and stencil that earlier draws left cannot be read. */
  readonly knowsDepth: boolean;
  /** Whether it holds any colour before the draw. */
  readonly hasPicture: boolean;
  /** Undefined where that output goes nowhere. */
  colorAt(location: number): { readonly format: ColorFormat; readonly hasAlpha: boolean } | undefined;
  /** Both copy a region, which is the scissor box, into a target that is bound. */
  copyColor(target: Target, region: Region): void;
  copyDepth(target: Target, region: Region): void;
}

export function packedDepthFormat({ gl, api }: TrackedContext): number {
  return api === 2 ? gl.DEPTH24_STENCIL8 : gl.DEPTH_STENCIL;
}

/** The built-in application's, which is the same everywhere and keeps colours exact. */
export function plainBackdrop(context: TrackedContext, size: Backdrop['size'], contents: TargetContents): Backdrop {
  return {
    ...{
      size,
      samples: 0,
      hasDepth: true,
      hasStencil: true,
      depthFormat: packedDepthFormat(context),
      knowsDepth: true,
    },
    hasPicture: contents.color.some((value) => value !== 0),
    colorAt: () => ({ format: 'float', hasAlpha: true }),
    copyColor: (target) => target.clearColor(contents.color),
    copyDepth: (target) => target.clearDepthAndStencil(contents.depth, contents.stencil),
  };
}
