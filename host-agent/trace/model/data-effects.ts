/** Calls that fill, copy and read buffers and images. */
import { isData, isWebGl } from '../calls.js';
import { C } from '../constants.js';
import { namesIn } from '../functions.js';
import { imageLayout, READS_IMAGE } from '../sizes.js';
import { kindAt } from '../to-webgl.js';
import { ASPECTS, type Aspect, type Resource } from './cells.js';
import type { Effects, Scope } from './scope.js';
import { attach, faceOf, framebufferFor, isUnscissored, maskOf, shapeOf, targetOf } from './targets.js';

const BITS: Record<Aspect, number> = {
  color: C.COLOR_BUFFER_BIT,
  depth: C.DEPTH_BUFFER_BIT,
  stencil: C.STENCIL_BUFFER_BIT,
};
const WHOLE_BUFFER = { aspect: 'color', level: 0, layer: 0 } as const;

function bufferOf(scope: Scope, name = 'buffer', target = 'target'): Resource | undefined {
  return scope.called.places[name] === undefined ? scope.buffer(scope.number(target)) : scope.named('buffer', name);
}

function writeBuffer(scope: Scope, resource: Resource | undefined, offset: number, size: number): void {
  if (!resource) return;
  scope.readAll(resource.settings);
  scope.produce(
    { ...WHOLE_BUFFER, resource, isWhole: offset === 0 && size === resource.size, range: [offset, size] },
    `${offset} ${size}`,
  );
}

function defineBuffer(scope: Scope): void {
  const resource = bufferOf(scope);
  scope.step.kind = 'upload';
  if (!resource) return;
  resource.size = scope.number('size');
  scope.read(resource.settings, 'target');
  resource.settings.set('image', { node: scope.step.node });
  scope.produce({ ...WHOLE_BUFFER, resource, isWhole: true, redefines: true }, 'data');
}

/** What is written through a mapping comes later, as an upload. */
function mapBuffer(scope: Scope): void {
  const resource = bufferOf(scope);
  const [access, isRange] = [scope.number('access'), scope.called.verb.endsWith('Range')];
  if (isRange ? access & C.MAP_READ_BIT : access !== C.WRITE_ONLY) scope.consume(resource, 'source');
  const range = isRange ? [scope.number('offset'), scope.number('length')] : undefined;
  if (resource && (isRange ? access & C.MAP_WRITE_BIT : access !== C.READ_ONLY))
    scope.step.writes.push({ ...WHOLE_BUFFER, resource, isWhole: false, range });
}

function textureOf(scope: Scope): Resource {
  const target = scope.number('target');
  const isFace = faceOf(target) > 0 || target === C.TEXTURE_CUBE_MAP_POSITIVE_X;
  const texture = scope.subject(
    'texture',
    Number.isNaN(target) ? '' : `texture ${scope.unit} ${isFace ? C.TEXTURE_CUBE_MAP : target}`,
  );
  scope.read(texture.settings, 'target');
  return texture;
}

function readSource(scope: Scope): void {
  const { verb } = scope.called;
  scope.step.kind = verb.startsWith('Copy') ? 'copy' : 'upload';
  if (verb.startsWith('Copy')) return readFramebuffer(scope, ['color', 'depth']);
  if (!/Image\dD$/.test(verb)) return;
  scope.readAll(scope.context.pixelStore, /^/);
  scope.consume(scope.buffer(C.PIXEL_UNPACK_BUFFER), 'source');
}

function readFramebuffer(scope: Scope, aspects: readonly Aspect[]): void {
  for (const { resource, aspect } of targetOf(scope, 'read').attachments)
    if (
      aspects.includes(aspect) &&
      (aspect === 'color' || !scope.called.verb.startsWith('Copy') || isDepth(textureOf(scope), scope))
    )
      scope.consume(resource, 'source', [aspect]);
}

function isDepth(texture: Resource, scope: Scope): boolean {
  const format = scope.number('internalformat') || texture.shapes.get(0)?.format;
  return Object.keys(C).some((name) => name.startsWith('DEPTH') && C[name] === format);
}

/** WebGL refuses such an upload, so the texture keeps what it had. */
function isTooShort(scope: Scope): boolean {
  const pixels = scope.value('pixels');
  const ask = (name: number): number => scope.context.pixelStore.number(`PixelStore ${name}`) ?? 0;
  return isWebGl(scope.context.facts) && isData(pixels) && pixels.byteLength < imageLayout(scope.call, ask).end;
}

function defineImage(scope: Scope): void {
  if (isTooShort(scope)) return;
  const { verb } = scope.called;
  const resource = verb.startsWith('Renderbuffer') ? scope.subject('renderbuffer') : textureOf(scope);
  const [level, face] = [scope.number('level') || 0, faceOf(scope.number('target'))];
  const [width, height, depth] = ['width', 'height', 'depth'].map((side) =>
    Number.isNaN(scope.number(side)) ? 1 : scope.number(side),
  );
  readSource(scope);
  resource.shapes.set(level, {
    width,
    height,
    depth,
    format: scope.number('internalformat'),
    samples: scope.number('samples') || 0,
  });
  for (let more = 1; more < Math.min(scope.number('levels'), 32); more++)
    resource.shapes.set(more, shapeOf(resource, more)!);
  resource.isRendered ||= verb.startsWith('Copy');
  resource.isCompressed ||= verb.startsWith('Compressed');
  resource.settings.set(`image ${level} ${face}`, { node: scope.step.node });
  const layer = resource.target === C.TEXTURE_CUBE_MAP ? face : verb.includes('3D') ? -1 : 0;
  scope.produce({ resource, aspect: 'color', level, layer, isWhole: true, redefines: true }, 'data');
}

function writeImage(scope: Scope): void {
  if (isTooShort(scope)) return;
  const resource = textureOf(scope);
  const level = scope.number('level');
  const shape = shapeOf(resource, level);
  const [x, y, z] = ['xoffset', 'yoffset', 'zoffset'].map((name) => scope.number(name) || 0);
  const [width, height, depth] = (['width', 'height', 'depth'] as const).map(
    (side) => scope.number(side) || (scope.called.verb === 'ClearTexImage' ? (shape?.[side] ?? 1) : 1),
  );
  readSource(scope);
  scope.readAll(resource.settings, /^image/);
  resource.isRendered ||= scope.called.verb.startsWith('Copy');
  resource.isCompressed ||= scope.called.verb.startsWith('Compressed');
  const layer = depth > 1 ? -1 : z + faceOf(scope.number('target'));
  const isWhole =
    x === 0 && y === 0 && width === shape?.width && height === shape.height && (depth === 1 || depth === shape.depth);
  scope.produce(
    { resource, aspect: 'color', level, layer, isWhole, range: [x, y, width, height] },
    [x, y, z, width, height, depth].join(),
  );
}

function generateMipmaps(scope: Scope): void {
  const resource = textureOf(scope);
  const { width = 1, height = 1 } = resource.shapes.get(0) ?? {};
  resource.contents.color.drop('1 -1 ');
  scope.consume(resource, 'source');
  scope.step.kind = 'copy';
  for (let level = 1; Math.max(width, height) >> level > 0 && level < 32; level++)
    resource.shapes.set(level, shapeOf(resource, level)!);
  scope.produce({ resource, aspect: 'color', level: 1, layer: -1, isWhole: true }, 'generated');
}

function copyImage(scope: Scope): void {
  const { called, call } = scope;
  const [from, resource] = [0, 6].map((index) =>
    scope.object(kindAt(called, call.args, index)!, call.args[index] as number),
  );
  scope.step.kind = 'copy';
  scope.consume(from, 'source');
  scope.readAll(resource.settings);
  scope.produce(
    { resource, aspect: 'color', level: scope.number('dstLevel'), layer: -1, isWhole: false },
    call.args.slice(9).join(),
  );
}

function clear(scope: Scope): void {
  const { context, step } = scope;
  const buffers: Record<number, number> = {
    [C.COLOR]: BITS.color,
    [C.DEPTH]: BITS.depth,
    [C.STENCIL]: BITS.stencil,
    [C.DEPTH_STENCIL]: BITS.depth | BITS.stencil,
  };
  const isSingle = scope.called.verb !== 'Clear';
  const mask = isSingle ? buffers[scope.number('buffer')] : scope.number('mask');
  const target = targetOf(scope, 'draw');
  Object.assign(step, { kind: 'clear', target });
  scope.readAll(context.state, /^(enable|Scissor|\w+Mask|getExtension|Pop)/);
  if (scope.isEnabled(C.RASTERIZER_DISCARD)) return;
  target.attachments.forEach((attachment, index) => {
    const { aspect } = attachment;
    const isChosen = !isSingle || aspect !== 'color' || index === scope.number('drawbuffer');
    if (!(mask & BITS[aspect]) || !isChosen || maskOf(scope, aspect) === 'none') return;
    if (!isSingle) scope.read(context.bindings, `Clear${aspect[0].toUpperCase()}${aspect.slice(1)}`);
    const isWhole = isUnscissored(scope, target.shape) && maskOf(scope, aspect) === 'all';
    attachment.resource.isRendered = true;
    scope.produce({ ...attachment, isWhole }, isWhole ? 'data' : undefined);
  });
}

function blit(scope: Scope): void {
  const aspects = ASPECTS.filter((aspect) => scope.number('mask') & BITS[aspect]);
  const { shape, attachments } = targetOf(scope, 'draw');
  const [from, to] = ['src', 'dst'].map((end) => ['X0', 'Y0', 'X1', 'Y1'].map((corner) => scope.number(end + corner)));
  const covers = ([x0, y0, x1, y1]: number[]): boolean =>
    shape !== undefined &&
    Math.min(x0, x1) <= 0 &&
    Math.min(y0, y1) <= 0 &&
    Math.max(x0, x1) >= shape.width &&
    Math.max(y0, y1) >= shape.height;
  const source = targetOf(scope, 'read');
  const { width = 0, height = 0 } = source.shape ?? {};
  const hasAllOfSource = from.every((value, at) => value >= 0 && value <= (at % 2 === 0 ? width : height));
  scope.step.kind = 'copy';
  scope.readAll(scope.context.state, /^(enable|Scissor|getExtension)/);
  readFramebuffer(scope, aspects);
  for (const attachment of attachments.filter(
    ({ aspect }) => aspects.includes(aspect) && source.attachments.some((one) => one.aspect === aspect),
  )) {
    attachment.resource.isRendered = true;
    scope.produce({ ...attachment, isWhole: covers(to) && hasAllOfSource && isUnscissored(scope, shape) });
  }
}

function readPixels(scope: Scope): void {
  const aspects: Record<number, Aspect[]> = {
    [C.DEPTH_COMPONENT]: ['depth'],
    [C.STENCIL_INDEX]: ['stencil'],
    [C.DEPTH_STENCIL]: ['depth', 'stencil'],
  };
  readFramebuffer(scope, aspects[scope.number('format')] ?? ['color']);
  writePackBuffer(scope);
}

function readImage(scope: Scope): void {
  scope.consume(textureOf(scope), 'source');
  writePackBuffer(scope);
}

function writePackBuffer(scope: Scope): void {
  const resource = scope.buffer(C.PIXEL_PACK_BUFFER);
  if (!resource) return;
  scope.step.kind = 'copy';
  scope.readAll(scope.context.pixelStore);
  scope.readAll(resource.settings);
  scope.produce({ ...WHOLE_BUFFER, resource, isWhole: false }, scope.call.args.slice(2).join());
}

function setParameter(scope: Scope): void {
  const { settings } = scope.called.verb.startsWith('Sampler') ? scope.subject('sampler') : textureOf(scope);
  const value = scope.call.args[2];
  scope.set(settings, `parameter ${scope.number('pname')}`, isData(value) ? Array.from(value) : [value]);
}

function resetScreen(scope: Scope): void {
  const { screen } = scope.context;
  if (scope.called.verb === 'resize') {
    screen.shapes.set(0, { ...screen.shapes.get(0)!, width: scope.number('width'), height: scope.number('height') });
    screen.settings.set('image', { node: scope.step.node });
  }
  for (const aspect of ASPECTS) scope.produce({ resource: screen, aspect, level: 0, layer: 0, isWhole: true }, 'data');
}

export const DATA_EFFECTS: Effects = [
  [/^Buffer(Data|Storage)$/, defineBuffer],
  [
    /^(Clear)?Buffer(Sub)?Data$/,
    (scope) => {
      const buffer = bufferOf(scope);
      scope.step.kind = 'upload';
      writeBuffer(scope, buffer, scope.number('offset') || 0, scope.number('size') || (buffer?.size ?? 0));
    },
  ],
  [
    /^CopyBufferSubData$/,
    (scope) => {
      scope.step.kind = 'copy';
      scope.consume(bufferOf(scope, 'readBuffer', 'readTarget'), 'source');
      writeBuffer(
        scope,
        bufferOf(scope, 'writeBuffer', 'writeTarget'),
        scope.number('writeOffset'),
        scope.number('size'),
      );
    },
  ],
  [/^MapBuffer(Range)?$/, mapBuffer],
  [/^GetBufferSubData$/, (scope) => scope.consume(bufferOf(scope), 'source')],
  [/^getBufferSubData$/, (scope) => scope.consume(scope.buffer(Number(scope.call.args[0])), 'source')],
  [READS_IMAGE, readImage],
  [/^((Compressed|Copy)?TexImage|TexStorage)\dD|^RenderbufferStorage/, defineImage],
  [/^(Compressed|Copy)?TexSubImage\dD$|^ClearTex(Sub)?Image$/, writeImage],
  [/^Generate(Tex)?Mipmap$/, generateMipmaps],
  [/^CopyImageSubData$/, copyImage],
  [/^(Tex|Sampler)Parameter/, setParameter],
  [
    /^TexBuffer(Range)?$/,
    (scope) =>
      scope.set(textureOf(scope).settings, 'image', scope.call.args.slice(1), [scope.named('buffer', 'buffer')]),
  ],
  [/^Framebuffer(Texture|Renderbuffer)/, attach],
  [
    /^(Framebuffer)?DrawBuffers?$/,
    (scope) => scope.set(framebufferFor(scope, 'draw').settings, 'draw', namesIn(scope.call.args.at(-1)!)),
  ],
  [
    /^(Framebuffer)?ReadBuffer$/,
    (scope) => scope.set(framebufferFor(scope, 'read').settings, 'read', scope.call.args.slice(-1)),
  ],
  [/^Clear((Buffer|Framebuffer)(f|i|ui)[vi])?$/, clear],
  [/^BlitFramebuffer$/, blit],
  [/^Readn?Pixels$/, readPixels],
  [/^(resize|clearCanvas)$/, resetScreen],
  // What they leave is undefined, and is in practice what was there.
  [/^Invalidate/, () => undefined],
];
