/** A live capture begins in mid-run. So what its calls start from is asked of GL, as late as can be, and put as calls. */
import { boundFramebuffer, boundTexture } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { attributeArray, attributeLocations, hasDivisors } from '../replay/attributes.js';
import { implied, type TraceCall, type Value } from '../trace/calls.js';
import { C, codesOf } from '../trace/constants.js';
import { functionOf, namesIn, numberOf } from '../trace/functions.js';
import { kindAt } from '../trace/to-webgl.js';
import { ARRAY_OF, type UniformType } from '../uniforms.js';
import { globalSettings, type Setting } from './global-state.js';
import type { Tap } from './tap.js';

export interface Description extends Setting {
  /** Puts back what `select` bound. */
  readonly unselect: readonly TraceCall[];
  /** Set where it is only to be known, and never to be called. */
  readonly isFact?: boolean;
}

export class Describer {
  private readonly known = new Set<string>();

  constructor(
    private readonly context: TrackedContext,
    private readonly tap: Tap,
    private readonly emit: (description: Description) => void,
  ) {}

  start(): void {
    const settings = this.tap.asking(this.context, () => globalSettings(this.context, (object) => this.name(object)));
    for (const setting of settings) this.emit({ ...setting, unselect: [] });
    for (const call of settings.flatMap(({ set }) => set)) this.before(call);
    // WebGL 1 has its own vertex array, which no call binds.
    if (this.context.api === 1) this.object('vertexarray', 0);
  }

  /** Describes whatever the call is the first to touch. */
  before(call: TraceCall): void {
    const called = functionOf(call);
    const { verb, role } = called;
    if (role === 'question' || role === 'marker' || /^(Gen|Create|Delete|Link|Attach|BindAttrib)/.test(verb)) return;
    called.parameters.forEach((_, index) => {
      const kind = kindAt(called, call.args, index);
      if (kind === 'location' || !kind) return;
      const target = verb === 'BindTexture' ? numberOf(call, 'target') : undefined;
      for (const name of namesIn(call.args[index])) this.object(kind, name, target);
    });
    if (verb === 'BeginTransformFeedback') this.feedback();
    if (/^(Tex|Sampler)Parameter[if]$/.test(verb)) this.parameter(call, verb.startsWith('Tex'));
  }

  /** @param program The one that is in use, or that the call names. */
  uniform(call: TraceCall, program: number, current: number): void {
    const [, isMatrix = '', shape, scalar] =
      /^Uniform(Matrix)?(\d(?:x\d)?)(f|d|i|ui)/.exec(functionOf(call).verb) ?? [];
    const [location, count] = [numberOf(call, 'location') ?? -1, numberOf(call, 'count') ?? 1];
    if (!shape || location < 0 || count < 1 || !this.isNew(`uniform ${program} ${location} ${count}`)) return;
    const [columns, rows = isMatrix ? columns : 1] = shape.split('x').map(Number);
    const values = new ARRAY_OF[scalar as 'f'](count * columns * rows);
    for (let element = 0; element < count; element++) {
      const old = this.tap.readUniform(this.context, program, location, element, scalar as UniformType['scalar']);
      values.set(Array.from(old).slice(0, columns * rows), element * columns * rows);
    }
    const set = this.call(`glUniform${isMatrix}${shape}${scalar}v`, location, count, ...(isMatrix ? [0] : []), values);
    this.emit({
      select: [this.call('glUseProgram', program)],
      set: [set],
      unselect: [this.call('glUseProgram', current)],
    });
  }

  /** Its own calls will tell all about it. */
  noteLinked(program: number): void {
    this.known.add(`program ${program}`);
  }

  private call(name: string, ...args: Value[]): TraceCall {
    return implied(this.context.id, name, ...args);
  }

  private name(object: unknown): number {
    return this.tap.nameOf(this.context, object as object | null);
  }

  private isNew(key: string): boolean {
    return !this.known.has(key) && Boolean(this.known.add(key));
  }

  private object(kind: string, name: number, target?: number): void {
    const { context, tap } = this;
    if (
      (name === 0 && kind !== 'vertexarray') ||
      !/^(texture|renderbuffer|framebuffer|vertexarray|program|sampler)$/.test(kind)
    )
      return;
    const object = tap.objectOf(context, kind, name);
    if (target && object && this.isNew(`filter ${name}`))
      tap.asking(context, () => this.textureParameter(object, target, C.TEXTURE_MIN_FILTER));
    if (!this.isNew(`${kind} ${name}`) || (!object && name !== 0)) return;
    tap.asking(context, () => {
      if (kind === 'vertexarray') this.vertexArray(object);
      else if (kind === 'framebuffer') this.framebuffer(object!);
      else if (kind === 'program') this.program(object!);
      else if (kind === 'sampler') this.samplerParameter(object!, C.TEXTURE_MIN_FILTER);
      else this.image(kind, object!);
    });
  }

  private facts(set: readonly TraceCall[]): void {
    this.emit({ select: [], set, unselect: [], isFact: true });
  }

  private program(program: WebGLProgram): void {
    const name = this.name(program);
    // No shader of the application's has such a name.
    const [shader, text] = [2 ** 31 + name, this.context.programs.linkOf(program)?.text.fragment ?? ''];
    this.facts([
      { ...this.call('glCreateShader', C.FRAGMENT_SHADER), result: shader },
      ...[
        this.call('glShaderSource', shader, 1, [text], null),
        this.call('glAttachShader', name, shader),
        this.call('glLinkProgram', name),
      ],
      ...this.tap.describeProgram(this.context, program),
    ]);
  }

  private image(kind: string, image: object): void {
    const { images } = this.context;
    const [shape, name] = [images.shapeOf(image), this.name(image)];
    if (!shape) return;
    const { format, width, height, depth } = shape;
    this.facts([
      kind === 'texture'
        ? this.call('glTextureStorage3D', name, images.levelsOf(image), format, width, height, depth)
        : this.call('glNamedRenderbufferStorageMultisample', name, images.samplesOf(image), format, width, height),
    ]);
  }

  private textureParameter(texture: WebGLTexture, target: number, parameter: number): void {
    const { gl } = this.context;
    if (!this.isNew(`parameter ${this.name(texture)} ${parameter}`)) return;
    const bound = boundTexture(this.context, target);
    gl.bindTexture(target, texture);
    const value = gl.getTexParameter(target, parameter) as number | null;
    gl.bindTexture(target, bound);
    const [select, unselect] = [texture, bound].map((one) => [this.call('glBindTexture', target, this.name(one))]);
    this.emit({
      select,
      unselect,
      set:
        value === null
          ? []
          : [this.call(`glTexParameter${Number.isInteger(value) ? 'i' : 'f'}`, target, parameter, value)],
    });
  }

  private samplerParameter(sampler: WebGLSampler, parameter: number): void {
    if (!this.isNew(`sampler parameter ${this.name(sampler)} ${parameter}`)) return;
    const value = Number(this.context.gl.getSamplerParameter(sampler, parameter));
    this.emit({
      select: [],
      unselect: [],
      set: [
        this.call(`glSamplerParameter${Number.isInteger(value) ? 'i' : 'f'}`, this.name(sampler), parameter, value),
      ],
    });
  }

  private parameter(call: TraceCall, isOfTexture: boolean): void {
    const { context, tap } = this;
    const [first, parameter] = call.args as number[];
    const isNamed = !isOfTexture || functionOf(call).parameters[0].kind !== undefined;
    const object = isNamed
      ? tap.objectOf(context, isOfTexture ? 'texture' : 'sampler', first)
      : boundTexture(context, first);
    if (!object || this.known.has(`${isOfTexture ? '' : 'sampler '}parameter ${this.name(object)} ${parameter}`))
      return;
    tap.asking(context, () => {
      const target = isNamed && isOfTexture ? context.gl.native!.targetOfTexture(object) : first;
      if (!isOfTexture) this.samplerParameter(object, parameter);
      else if (target) this.textureParameter(object, target, parameter);
    });
  }

  private vertexArray(array: WebGLVertexArrayObject | null): void {
    const { context } = this;
    const { gl, api, extensions } = context;
    const hasArrays = api === 2 || extensions.has('OES_vertex_array_object');
    const [bound, buffer] = [hasArrays && gl.VERTEX_ARRAY_BINDING, gl.ARRAY_BUFFER_BINDING].map((name) =>
      name ? (gl.getParameter(name) as object | null) : null,
    );
    if (bound !== array) gl.bindVertexArray(array);
    const [arrays, fixed] = [
      attributeLocations(context).map((location) => attributeArray(context, location)),
      gl.native?.fixedArrays() ?? [],
    ];
    const indices = this.name(gl.getParameter(gl.ELEMENT_ARRAY_BUFFER_BINDING));
    if (bound !== array) gl.bindVertexArray(bound);
    const [select, unselect] = [array, bound].map((one) =>
      hasArrays ? [this.call('glBindVertexArray', this.name(one))] : [],
    );
    const pointAt = (from: number, pointer: TraceCall, more: TraceCall[] = []): void =>
      this.emit({
        select: [...select, ...more, this.call('glBindBuffer', C.ARRAY_BUFFER, from)],
        set: [pointer],
        unselect: [...unselect, this.call('glBindBuffer', C.ARRAY_BUFFER, this.name(buffer))],
      });
    for (const { location, buffer: from, size, type, isNormalized, isInteger, stride, offset } of arrays.filter(
      (one) => one.buffer ?? one.offset,
    )) {
      const kind = isInteger ? [] : [Number(isNormalized)];
      pointAt(
        this.name(from),
        this.call(`glVertexAttrib${isInteger ? 'I' : ''}Pointer`, location, size, type, ...kind, stride, offset),
      );
    }
    for (const one of fixed.filter(({ set }) => set === undefined))
      pointAt(one.buffer, this.call(one.pointer, ...one.layout, one.address));
    const switches = arrays.flatMap(({ location, isEnabled, divisor }) => [
      this.call(`gl${isEnabled ? 'En' : 'Dis'}ableVertexAttribArray`, location),
      ...(hasDivisors(context) ? [this.call('glVertexAttribDivisor', location, divisor)] : []),
    ]);
    this.emit({ select, unselect, set: [...switches, this.call('glBindBuffer', C.ELEMENT_ARRAY_BUFFER, indices)] });
  }

  private framebuffer(framebuffer: WebGLFramebuffer): void {
    const { context } = this;
    const { gl, api, extensions } = context;
    const target = api === 2 ? gl.DRAW_FRAMEBUFFER : gl.FRAMEBUFFER;
    const bound = boundFramebuffer(context, target);
    const hasSeveral = api === 2 || extensions.has('WEBGL_draw_buffers');
    const outputs = Array.from(
      { length: hasSeveral ? (gl.getParameter(gl.MAX_DRAW_BUFFERS) as number) : 1 },
      (_, index) => index,
    );
    gl.bindFramebuffer(target, framebuffer);
    const isPacked =
      api === 1 &&
      gl.getFramebufferAttachmentParameter(target, gl.DEPTH_STENCIL_ATTACHMENT, gl.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
    const points = [
      ...outputs.map((index) => C.COLOR_ATTACHMENT0 + index),
      ...codesOf(isPacked ? 'DEPTH_STENCIL_ATTACHMENT' : 'DEPTH_ATTACHMENT STENCIL_ATTACHMENT'),
    ];
    const set = points.map((point) => this.attachment(target, point));
    if (hasSeveral) {
      const buffers = outputs.map((index) => gl.getParameter(C.DRAW_BUFFER0 + index) as number);
      const used = Uint32Array.from(buffers.slice(0, Math.max(1, buffers.findLastIndex(Boolean) + 1)));
      set.push(this.call('glDrawBuffers', used.length, used));
    }
    gl.bindFramebuffer(target, bound);
    const [select, unselect] = [framebuffer, bound].map((one) => [
      this.call('glBindFramebuffer', target, this.name(one)),
    ]);
    this.emit({ select, unselect, set });
    for (const call of set) this.before(call);
  }

  private attachment(target: number, point: number): TraceCall {
    const { gl, api } = this.context;
    const ask = (what: string): unknown =>
      gl.getFramebufferAttachmentParameter(target, point, C[`FRAMEBUFFER_ATTACHMENT_${what}`]);
    const type = ask('OBJECT_TYPE');
    const name = type ? this.name(ask('OBJECT_NAME')) : 0;
    if (type !== gl.TEXTURE) return this.call('glFramebufferRenderbuffer', target, point, C.RENDERBUFFER, name);
    const [level, face, layer] = ['TEXTURE_LEVEL', 'TEXTURE_CUBE_MAP_FACE', 'TEXTURE_LAYER'].map((what, at) =>
      at < 2 || api === 2 ? Number(ask(what)) : 0,
    );
    const isLayered = layer > 0 || (this.context.images.shapeOf(ask('OBJECT_NAME') as object)?.depth ?? 1) > 1;
    return isLayered
      ? this.call('glFramebufferTextureLayer', target, point, name, level, layer)
      : this.call('glFramebufferTexture2D', target, point, face || C.TEXTURE_2D, name, level);
  }

  private feedback(): void {
    const { gl } = this.context;
    const { TRANSFORM_FEEDBACK_BUFFER: target, TRANSFORM_FEEDBACK_BUFFER_BINDING: binding } = C;
    const buffers = [0, 1, 2, 3].map((index) =>
      this.call('glBindBufferBase', target, index, this.name(gl.getIndexedParameter(binding, index))),
    );
    this.facts([...buffers, this.call('glBindBuffer', target, this.name(gl.getParameter(binding)))]);
  }
}
