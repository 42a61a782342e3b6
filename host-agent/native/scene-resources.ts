/** What the built-in application gives a shader that only a native driver has. */
import type { GL } from '../context.js';
import type { NativeScene, Scene, SceneAttribute, SceneImage } from '../protocol.js';
import { storeMember } from '../uniform-blocks.js';
import { shapeOf } from '../uniforms.js';
import { C, type NativeDriver } from './driver.js';
import { bufferMembers, counterBuffers, membersOf, openEndOf, storageBlocks, type Member } from './resources.js';

const FIXED_ARRAYS: Readonly<Record<string, string>> = {
  gl_Vertex: 'Vertex',
  gl_Normal: 'Normal',
  gl_Color: 'Color',
  gl_MultiTexCoord0: 'TexCoord',
};

const stateOf = (kind: string): number =>
  C[kind === 'TexCoord' ? 'TEXTURE_COORD_ARRAY' : `${kind.toUpperCase()}_ARRAY`];

/** From the buffer that is bound. */
export function feedFixedAttribute(driver: NativeDriver, { name, rows }: SceneAttribute): void {
  const kind = FIXED_ARRAYS[name];
  driver.call('glEnableClientState', stateOf(kind));
  driver.call(`gl${kind}Pointer`, ...(kind === 'Normal' ? [] : [rows]), C.FLOAT, rows * 4, 0);
}

/** Returns what frees them. */
export function setUpNative(gl: GL, program: WebGLProgram, scene: Scene): () => void {
  const driver = gl.native!;
  const { patchVertices, matrices, images = [] } = scene.native ?? {};
  if (patchVertices) driver.call('glPatchParameteri', C.PATCH_VERTICES, patchVertices);
  for (const [mode, matrix] of Object.entries((driver.isCompatibility && matrices) || {})) {
    driver.call('glMatrixMode', C[mode.toUpperCase()]);
    driver.call('glLoadMatrixf', Float32Array.from(matrix));
  }
  const bind = (target: number, binding: number, data: ArrayBuffer | number): WebGLBuffer => {
    const buffer = gl.createBuffer();
    gl.bindBufferBase(target, binding, buffer);
    gl.bufferData(target, data as number, gl.DYNAMIC_COPY);
    return buffer;
  };
  const members = bufferMembers(driver, program);
  const blocks = storageBlocks(driver, program);
  // Blocks that name no binding would all have the first.
  const mustSpread = !driver.isEs && new Set(blocks.map(({ facts }) => facts.BUFFER_BINDING)).size < blocks.length;
  const buffers = [
    ...counterBuffers(driver, program).map(({ facts }) =>
      bind(C.ATOMIC_COUNTER_BUFFER, facts.BUFFER_BINDING, facts.BUFFER_DATA_SIZE),
    ),
    ...blocks.map(({ index, name, facts }) => {
      if (mustSpread) driver.call('glShaderStorageBlockBinding', program as never, index, index);
      return bind(
        C.SHADER_STORAGE_BUFFER,
        mustSpread ? index : facts.BUFFER_BINDING,
        storageFor(name, membersOf(name, blocks, members), facts.BUFFER_DATA_SIZE, scene.native!),
      );
    }),
  ];
  const textures = images.map((image) => createImage(gl, image));
  return () => {
    for (const kind of driver.isCompatibility ? Object.values(FIXED_ARRAYS) : [])
      driver.call('glDisableClientState', stateOf(kind));
    buffers.forEach((buffer) => gl.deleteBuffer(buffer));
    textures.forEach((texture) => gl.deleteTexture(texture));
  };
}

function storageFor(
  block: string,
  members: readonly Member[],
  leastSize: number,
  { buffers, arrayLength }: NativeScene,
): ArrayBuffer {
  const given = buffers
    .filter((one) => one.block === block)
    .map((one) => {
      const member = members.find(({ name }) => name.replace(/\[0\]$/, '') === one.member);
      if (!member)
        throw new Error(`the driver lists no ${one.member} in the block ${block}, so it cannot be given a value`);
      return { ...one, facts: member.facts, shape: shapeOf(member.facts.TYPE) };
    });
  const lengths = given.flatMap(({ facts, shape, element, first, values }) => {
    if (facts.ARRAY_SIZE === 0) return first + values.length / shape.rows / shape.columns;
    return facts.TOP_LEVEL_ARRAY_SIZE === 0 ? element + 1 : [];
  });
  const length = lengths.length > 0 ? lengths.reduce((a, b) => Math.max(a, b)) : arrayLength;
  const end = openEndOf(members);
  const bytes = new ArrayBuffer(end ? end.offset + length * end.stride : leastSize);
  for (const { facts, shape, element, first, values } of given) {
    const offset = facts.OFFSET + element * facts.TOP_LEVEL_ARRAY_STRIDE + first * facts.ARRAY_STRIDE;
    storeMember(bytes, shape, [offset, facts.ARRAY_STRIDE, facts.MATRIX_STRIDE, facts.IS_ROW_MAJOR], values);
  }
  return bytes;
}

function createImage(gl: GL, { unit, format, image: { width, height, pixels } }: SceneImage): WebGLTexture {
  const storage = C[format.toUpperCase()];
  const channels = /^rgba|^rgb10/.test(format) ? 4 : /^rg/.test(format) ? 2 : 1;
  const isInteger = format.endsWith('i');
  const texture = gl.createTexture();
  const bound = gl.getParameter(gl.TEXTURE_BINDING_2D) as WebGLTexture | null;
  const scale = pixels instanceof Uint8Array && !isInteger && (!gl.native!.isEs || format.endsWith('f')) ? 255 : 1;
  const numbers = Array.from(
    { length: width * height * channels },
    (_, at) => pixels[Math.floor(at / channels) * 4 + (at % channels)] / scale,
  );
  // OpenGL ES converts nothing on the way in, so there the data must be of the format's own kind.
  const bits = gl.native!.isEs && !format.endsWith('f') ? /\d+/.exec(format)![0] : '32';
  const isSigned = /[^u]i$|snorm/.test(format);
  const [Kind, type] =
    bits === '32' && !isInteger
      ? [Float32Array, gl.FLOAT]
      : ({ '8': [Uint8Array, gl.BYTE] as const, '16': [Uint16Array, gl.SHORT] as const }[bits] ?? [
          Uint32Array,
          gl.INT,
        ]);
  const layout = C[['RED', 'RG', '', 'RGBA'][channels - 1] + (isInteger ? '_INTEGER' : '')];
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texStorage2D(gl.TEXTURE_2D, 1, storage, width, height);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
  gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
  // Each unsigned type's code follows its signed one's.
  gl.texSubImage2D(
    gl.TEXTURE_2D,
    0,
    0,
    0,
    width,
    height,
    layout,
    type === gl.FLOAT || isSigned ? type : type + 1,
    new Kind(numbers),
  );
  gl.bindTexture(gl.TEXTURE_2D, bound);
  gl.native!.call('glBindImageTexture', unit, texture as never, 0, false, 0, C.READ_WRITE, storage);
  return texture;
}
