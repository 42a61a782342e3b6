/** Gives a native context the shape of WebGL 2, so that replay and readback are written once. */
import type { GL } from '../context.js';
import { CONSTANTS } from '../generated/constants.js';
import { SIGNATURES } from '../generated/signatures.js';
import { coreName } from '../intercept/hook.js';
import { C, type NativeDriver, type NativeObject } from './driver.js';
import { programFunctions } from './program-functions.js';
import { parameterOf, typed } from './state-queries.js';

type Argument = Parameters<NativeDriver['call']>[1];

const KINDS = [
  'Buffer',
  'Texture',
  'Framebuffer',
  'Renderbuffer',
  'Sampler',
  'Query',
  'VertexArray',
  'TransformFeedback',
];

const cName = (name: string): string => `gl${name[0].toUpperCase()}${name.slice(1)}`;

export function adapt(driver: NativeDriver): GL {
  // Most functions differ only in name.
  const alike = Object.keys(SIGNATURES)
    .filter((name) => coreName(name) === name)
    .map((name) => [name, (...args: Argument[]) => driver.call(cName(name), ...args)]);
  const gl = {
    ...CONSTANTS,
    ...(Object.fromEntries(alike) as object),
    ...objectFunctions(driver),
    ...getters(driver),
    ...dataFunctions(driver),
    ...programFunctions(driver),
    native: driver,
    get drawingBufferWidth() {
      return driver.calls.windowSize?.()[0] ?? 1;
    },
    get drawingBufferHeight() {
      return driver.calls.windowSize?.()[1] ?? 1;
    },
    isContextLost: () => false,
    getContextAttributes: () => ({ preserveDrawingBuffer: false }),
    /** All that the agent borrows is in the core here. */
    getExtension: () => ({}),
    clearDepth: (depth: number) => driver.call(driver.isEs ? 'glClearDepthf' : 'glClearDepth', depth),
    ...Object.fromEntries(
      ['enablei', 'disablei', 'colorMaski', 'blendFuncSeparatei', 'blendEquationSeparatei'].map((name) => [
        name,
        (...args: Argument[]) => driver.call(cName(name), ...args),
      ]),
    ),
  };
  return gl as unknown as GL;
}

function objectFunctions(driver: NativeDriver): object {
  const entries = KINDS.flatMap((kind) => {
    const plural = kind === 'Query' ? 'Queries' : `${kind}s`;
    const label = kind.replace(/\B[A-Z]/, ' $&').toLowerCase();
    return [
      [`create${kind}`, () => driver.object(label, driver.ask(`glGen${plural}`, 1)[0])],
      [
        `delete${kind}`,
        (object: NativeObject | null) => object && driver.call(`glDelete${plural}`, 1, Uint32Array.of(object.name)),
      ],
    ];
  });
  // Before 4.0 there is only the context's own feedback.
  const lacking = driver.can('feedbackObjects')
    ? []
    : ['create', 'delete', 'bind'].map((verb) => [`${verb}TransformFeedback`, () => null]);
  return Object.fromEntries([...entries, ...lacking]) as object;
}

function getters(driver: NativeDriver): object {
  const first =
    (name: string) =>
    (...args: Argument[]): number =>
      driver.ask(name, ...args)[0];
  const attachment = first('glGetFramebufferAttachmentParameteriv');
  const wide = (name: string, ...args: Argument[]): number => {
    const value = new BigUint64Array(1);
    driver.call(name, ...args, value);
    return Number(value[0]);
  };
  return {
    isEnabled: (capability: number) => driver.isEnabled(capability),
    getParameter: (parameter: number) => parameterOf(driver, parameter),
    getIndexedParameter: (parameter: number, index: number) =>
      typed(driver, parameter, driver.ask('glGetIntegeri_v', parameter, index)),
    getBufferParameter: (target: number, what: number) => wide('glGetBufferParameteri64v', target, what),
    getRenderbufferParameter: first('glGetRenderbufferParameteriv'),
    getTexParameter: first('glGetTexParameteriv'),
    getSamplerParameter: first('glGetSamplerParameteriv'),
    getVertexAttribOffset: (location: number, what: number) => wide('glGetVertexAttribPointerv', location, what),
    getQueryParameter: (query: NativeObject, what: number) =>
      driver.isEs ? first('glGetQueryObjectuiv')(query, what) >>> 0 : wide('glGetQueryObjectui64v', query, what),
    getVertexAttrib(location: number, what: number) {
      if (what !== C.CURRENT_VERTEX_ATTRIB)
        return typed(driver, what, driver.ask('glGetVertexAttribiv', location, what));
      const values = new Float32Array(4);
      // The compatibility profile has no current value for the attribute that makes a vertex.
      if (location > 0 || !driver.isCompatibility) driver.call('glGetVertexAttribfv', location, what, values);
      return values;
    },
    getFramebufferAttachmentParameter(target: number, point: number, what: number) {
      const value = attachment(target, point, what);
      if (what !== C.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) return value;
      return driver.object(
        attachment(target, point, C.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) === C.TEXTURE ? 'texture' : 'renderbuffer',
        value,
      );
    },
  };
}

function dataFunctions(driver: NativeDriver): object {
  const clearing =
    (name: string, Kind: new (values: number[]) => ArrayBufferView) =>
    (buffer: number, index: number, values: number[] | number): number =>
      driver.call(name, buffer, index, typeof values === 'number' ? values : new Kind(values));
  return {
    clearBufferfv: clearing('glClearBufferfv', Float32Array),
    clearBufferiv: clearing('glClearBufferiv', Int32Array),
    clearBufferuiv: clearing('glClearBufferuiv', Uint32Array),
    drawBuffers: (buffers: number[]) => driver.call('glDrawBuffers', buffers.length, Uint32Array.from(buffers)),
    bufferData(target: number, data: number | ArrayBuffer | ArrayBufferView, usage: number) {
      // WebGL fills a new buffer with zeros.
      const bytes = ArrayBuffer.isView(data) ? data : new Uint8Array(data as number);
      driver.call('glBufferData', target, bytes.byteLength, bytes, usage);
    },
    bufferSubData: (target: number, offset: number, data: ArrayBufferView) =>
      driver.call('glBufferSubData', target, offset, data.byteLength, data),
    getBufferSubData: (target: number, offset: number, into: ArrayBufferView) =>
      readBuffer(driver, target, offset, into),
  };
}

/** Through a copy, which is allowed even where the buffer's storage takes no uploads. */
export function writeBuffer(driver: NativeDriver, target: number, offset: number, bytes: ArrayBufferView): void {
  const [source, own] = [C.COPY_READ_BUFFER, driver.ask('glGenBuffers', 1)];
  driver.withBinding('glBindBuffer', source, C.COPY_READ_BUFFER_BINDING, own[0], () => {
    driver.call('glBufferData', source, bytes.byteLength, bytes, C.STREAM_COPY);
    driver.call('glCopyBufferSubData', source, target, 0, offset, bytes.byteLength);
  });
  driver.call('glDeleteBuffers', 1, own);
}

export function readBuffer(driver: NativeDriver, target: number, offset: number, into: ArrayBufferView): void {
  if (into.byteLength === 0) return;
  if (!driver.isEs) return void driver.call('glGetBufferSubData', target, offset, into.byteLength, into);
  const address = driver.call('glMapBufferRange', target, offset, into.byteLength, C.MAP_READ_BIT);
  if (!address) throw new Error('the driver does not let a buffer be read');
  driver.calls.read(address, into);
  driver.call('glUnmapBuffer', target);
}
