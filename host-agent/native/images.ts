import { Images, type ImageShape } from '../intercept/images.js';
import { C, type NativeDriver, type NativeObject } from './driver.js';

/** Each with the name by which its binding is asked for. */
export const TEXTURE_TARGETS: ReadonlyMap<number, number> = new Map(
  '2D CUBE_MAP 3D 2D_ARRAY 2D_MULTISAMPLE CUBE_MAP_ARRAY BUFFER 2D_MULTISAMPLE_ARRAY 1D RECTANGLE 1D_ARRAY'
    .split(' ')
    .map((name) => [C[`TEXTURE_${name}`], C[`TEXTURE_BINDING_${name}`]]),
);

/** Found by trying, as not every driver that should answer the question does. */
export function targetOfTexture(driver: NativeDriver, name: number): number | undefined {
  const takes = ([target, binding]: [number, number]): boolean =>
    driver.withBinding('glBindTexture', target, binding, name, () => driver.integer(binding) === name);
  return driver.trying(() => [...TEXTURE_TARGETS].find(takes)?.[0]);
}

/** Of the texture that is bound. */
export function levelOf(driver: NativeDriver, target: number, level: number): ImageShape {
  const face = target === C.TEXTURE_CUBE_MAP ? C.TEXTURE_CUBE_MAP_POSITIVE_X : target;
  const [width, height, depth, format] = [
    C.TEXTURE_WIDTH,
    C.TEXTURE_HEIGHT,
    C.TEXTURE_DEPTH,
    C.TEXTURE_INTERNAL_FORMAT,
  ].map((what) => driver.ask('glGetTexLevelParameteriv', face, level, what)[0]);
  return { width, height, depth, format };
}

/** A native driver can be asked for an image's size and format, so nothing is noted as images are filled. */
export class NativeImages extends Images {
  constructor(
    private readonly driver: NativeDriver,
    /** Sets the program's own errors aside, since a texture's target is found by trying. */
    private readonly keepErrors: () => void,
  ) {
    super();
  }

  override shapeOf(image: object, level = 0): ImageShape | undefined {
    const { driver } = this;
    const { name, label } = image as NativeObject;
    if (label.startsWith('renderbuffer')) {
      const [width, height, format, samples] = driver.withBinding(
        'glBindRenderbuffer',
        C.RENDERBUFFER,
        C.RENDERBUFFER_BINDING,
        name,
        () =>
          [C.RENDERBUFFER_WIDTH, C.RENDERBUFFER_HEIGHT, C.RENDERBUFFER_INTERNAL_FORMAT, C.RENDERBUFFER_SAMPLES].map(
            (what) => driver.ask('glGetRenderbufferParameteriv', C.RENDERBUFFER, what)[0],
          ),
      );
      return { width, height, depth: 1, format, samples };
    }
    if (!driver.can('levelQueries') || !driver.call('glIsTexture', name)) return undefined;
    this.keepErrors();
    const target = targetOfTexture(driver, name);
    const shape =
      target &&
      driver.withBinding('glBindTexture', target, TEXTURE_TARGETS.get(target)!, name, () =>
        levelOf(driver, target, level),
      );
    return shape && shape.width > 0 ? shape : undefined;
  }

  /** Notes what the bound framebuffer draws into, for the list of draws, which is read when it may be gone. */
  noteFramebuffer(): void {
    const { driver } = this;
    this.framebuffer = driver.object('framebuffer', driver.integer(C.DRAW_FRAMEBUFFER_BINDING));
    const ask = (point: number, what: number): number =>
      driver.ask('glGetFramebufferAttachmentParameteriv', C.DRAW_FRAMEBUFFER, point, what)[0];
    if (!this.framebuffer) return;
    const shapes = [C.COLOR_ATTACHMENT0, C.DEPTH_ATTACHMENT].flatMap((point) => {
      const type = ask(point, C.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
      const image =
        type &&
        driver.object(
          type === C.TEXTURE ? 'texture' : 'renderbuffer',
          ask(point, C.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME),
        );
      return (
        (image && this.shapeOf(image, type === C.TEXTURE ? ask(point, C.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL) : 0)) ||
        []
      );
    });
    this.noted.set(this.framebuffer, shapes);
  }

  override attachedTo(framebuffer: WebGLFramebuffer): ImageShape[] {
    return this.noted.get(framebuffer) ?? [];
  }

  private readonly noted = new Map<WebGLFramebuffer, ImageShape[]>();
}
