import { C } from '../constants.js';
import { ASPECTS, type Aspect, type Resource, type Shape } from './cells.js';
import type { Scope } from './scope.js';
import type { Attachment, TargetFacts } from './step.js';

function aspectsAt(point: number): Aspect[] {
  const aspects: Record<number, Aspect[]> = {
    [C.DEPTH_ATTACHMENT]: ['depth'],
    [C.STENCIL_ATTACHMENT]: ['stencil'],
    [C.DEPTH_STENCIL_ATTACHMENT]: ['depth', 'stencil'],
  };
  return aspects[point] ?? ['color'];
}

/** A level that was generated or reserved is half the one before. */
export function shapeOf({ shapes }: Resource, level: number): Shape | undefined {
  const base = shapes.get(0);
  const side = (size: number): number => Math.max(1, size >> level);
  return shapes.get(level) ?? (base && { ...base, width: side(base.width), height: side(base.height) });
}

export function framebufferFor(scope: Scope, way: 'draw' | 'read'): Resource {
  const name = scope.number(`${way}Framebuffer`, 'framebuffer');
  if (!Number.isNaN(name)) return scope.object('framebuffer', name);
  return scope.bound(`${way} framebuffer`) ?? scope.object('framebuffer', 0);
}

/** The images that a framebuffer draws into, or is read from. Colours come first, in the order of the outputs. */
export function targetOf(scope: Scope, way: 'draw' | 'read'): TargetFacts {
  const { screen, facts } = scope.context;
  const framebuffer = framebufferFor(scope, way);
  const { settings } = framebuffer;
  scope.readAll(settings);
  if (framebuffer.name === 0) {
    scope.readAll(screen.settings);
    const aspects = ASPECTS.filter((aspect) => aspect === 'color' || facts[`${aspect}Bits`] > 0);
    const attachments = aspects.map((aspect) => ({ resource: screen, aspect, level: 0, layer: 0 }));
    return { label: screen.label, shape: screen.shapes.get(0), attachments };
  }
  const colors = (settings.get(way)?.values as number[] | undefined) ?? [C.COLOR_ATTACHMENT0];
  const attachments = [...colors, C.DEPTH_ATTACHMENT, C.STENCIL_ATTACHMENT].flatMap((point): Attachment[] => {
    const { objects: [resource] = [], values = [] } = settings.get(`attachment ${point}`) ?? {};
    if (!resource) return [];
    scope.readAll(resource.settings, /^(target|image)/);
    return [{ resource, aspect: aspectsAt(point)[0], level: values[0] as number, layer: values[1] as number }];
  });
  // It is complete only if the images that are not drawn into are there too.
  for (const [, { objects = [] }] of settings.entries)
    for (const one of objects) scope.readAll(one.settings, /^(target|image)/);
  return {
    label: framebuffer.label,
    shape: attachments[0] && shapeOf(attachments[0].resource, attachments[0].level),
    attachments,
  };
}

export function attach(scope: Scope): void {
  const { verb } = scope.called;
  const { settings } = framebufferFor(scope, scope.number('target') === C.READ_FRAMEBUFFER ? 'read' : 'draw');
  const image = scope.named('texture', 'texture') ?? scope.named('renderbuffer', 'renderbuffer');
  const point = scope.number('attachment');
  const layer =
    verb === 'FramebufferTexture' && image?.target !== C.TEXTURE_2D
      ? -1
      : scope.number('layer', 'zoffset') || faceOf(scope.number('textarget'));
  if (image) scope.readAll(image.settings, /^target/);
  const points = point === C.DEPTH_STENCIL_ATTACHMENT ? [C.DEPTH_ATTACHMENT, C.STENCIL_ATTACHMENT] : [point];
  for (const one of points) scope.set(settings, `attachment ${one}`, [scope.number('level') || 0, layer], [image]);
}

export function faceOf(target: number): number {
  const face = target - C.TEXTURE_CUBE_MAP_POSITIVE_X;
  return face >= 0 && face < 6 ? face : 0;
}

/** Whether the scissor test leaves all of an image of this shape. */
export function isUnscissored(scope: Scope, shape: Shape | undefined): boolean {
  if (!scope.isEnabled(C.SCISSOR_TEST)) return true;
  const [x, y, width, height] = (scope.context.state.get('Scissor')?.values ?? []) as number[];
  return shape !== undefined && x <= 0 && y <= 0 && x + width >= shape.width && y + height >= shape.height;
}

/** How much of an aspect the write masks let through. */
export function maskOf({ context: { state } }: Scope, aspect: Aspect): 'all' | 'some' | 'none' {
  const bits =
    aspect === 'stencil'
      ? ['front', 'back'].flatMap((face) =>
          [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => ((state.number(`StencilMask ${face}`) ?? 255) >> bit) & 1),
        )
      : (state.get(aspect === 'depth' ? 'DepthMask' : 'ColorMask')?.values ?? [1]);
  return bits.every((bit) => bit === 1) ? 'all' : bits.every((bit) => bit === 0) ? 'none' : 'some';
}
