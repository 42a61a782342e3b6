import type { GL } from '../context.js';
import { readBuffer } from './adapter.js';
import { C, type NativeDriver } from './driver.js';
import { levelOf, targetOfTexture, TEXTURE_TARGETS } from './images.js';
import { bufferMembers, counterBuffers, imageUnits, membersOf, openEndOf, storageBlocks } from './resources.js';

interface Copy {
  restore(): void;
  read(): Uint8Array;
  dispose(): void;
}

/** Copies of the buffers, counters and images that a draw can write, from which they are put back after each replay. */
export class Memory {
  /** By buffer block: the length of its last array, or 0 if that is fixed. */
  readonly lengths: Record<string, number> = {};
  private readonly copies: Copy[];
  private readonly driver: NativeDriver;

  constructor(gl: GL, program: WebGLProgram) {
    const driver = (this.driver = gl.native!);
    const indexed = (what: number, index: number): number => driver.ask('glGetIntegeri_v', what, index)[0];
    const blocks = storageBlocks(driver, program);
    const members = blocks.length > 0 ? bufferMembers(driver, program) : [];
    const buffers = new Set(
      counterBuffers(driver, program).map(({ facts }) =>
        indexed(C.ATOMIC_COUNTER_BUFFER_BINDING, facts.BUFFER_BINDING),
      ),
    );
    for (const {
      name,
      facts: { BUFFER_BINDING: binding },
    } of blocks) {
      const buffer = indexed(C.SHADER_STORAGE_BUFFER_BINDING, binding);
      const size = indexed(C.SHADER_STORAGE_BUFFER_SIZE, binding) || (buffer && this.sizeOf(buffer));
      const end = openEndOf(membersOf(name, blocks, members));
      if (buffer) this.lengths[name] = end ? Math.max(0, Math.floor((size - end.offset) / end.stride)) : 0;
      buffers.add(buffer);
    }
    const images = imageUnits(gl, program)
      .map((unit) => ({
        texture: indexed(C.IMAGE_BINDING_NAME, unit),
        level: indexed(C.IMAGE_BINDING_LEVEL, unit),
        access: indexed(C.IMAGE_BINDING_ACCESS, unit),
      }))
      .filter(({ texture, access }) => texture !== 0 && access !== C.READ_ONLY);
    buffers.delete(0);
    if (buffers.size + images.length > 0) this.wait();
    this.copies = [
      ...[...buffers].map((buffer) => this.copyBuffer(buffer)),
      ...images.map(({ texture, level }) => this.copyImage(texture, level)),
    ];
  }

  restore(): void {
    if (this.copies.length === 0) return;
    this.wait();
    for (const copy of this.copies) copy.restore();
    this.wait();
  }

  /** All that they now hold. Of an image, the first layer. */
  read(): Uint8Array[] {
    if (this.copies.length > 0) this.wait();
    return this.copies.map((copy) => copy.read());
  }

  dispose(): void {
    for (const copy of this.copies) copy.dispose();
  }

  private wait(): void {
    this.driver.call('glMemoryBarrier', C.ALL_BARRIER_BITS);
  }

  private reading<Result>(buffer: number, work: () => Result): Result {
    return this.driver.withBinding('glBindBuffer', C.COPY_READ_BUFFER, C.COPY_READ_BUFFER_BINDING, buffer, work);
  }

  private writing(buffer: number, work: () => void): void {
    this.driver.withBinding('glBindBuffer', C.COPY_WRITE_BUFFER, C.COPY_WRITE_BUFFER_BINDING, buffer, work);
  }

  private sizeOf(buffer: number): number {
    return this.reading(buffer, () => this.driver.ask('glGetBufferParameteriv', C.COPY_READ_BUFFER, C.BUFFER_SIZE)[0]);
  }

  private copyBuffer(buffer: number): Copy {
    const { driver } = this;
    const size = this.sizeOf(buffer);
    const [spare] = driver.ask('glGenBuffers', 1);
    const copy = (from: number, to: number): void =>
      this.reading(from, () =>
        this.writing(to, () => driver.call('glCopyBufferSubData', C.COPY_READ_BUFFER, C.COPY_WRITE_BUFFER, 0, 0, size)),
      );
    this.writing(spare, () => driver.call('glBufferData', C.COPY_WRITE_BUFFER, size, null, C.STATIC_COPY));
    copy(buffer, spare);
    return {
      restore: () => copy(spare, buffer),
      read: () => {
        const bytes = new Uint8Array(size);
        this.reading(buffer, () => readBuffer(driver, C.COPY_READ_BUFFER, 0, bytes));
        return bytes;
      },
      dispose: () => void driver.call('glDeleteBuffers', 1, Uint32Array.of(spare)),
    };
  }

  private copyImage(texture: number, level: number): Copy {
    const { driver } = this;
    const target = targetOfTexture(driver, texture)!;
    const bound = <Result>(name: number, work: () => Result): Result =>
      driver.withBinding('glBindTexture', target, TEXTURE_TARGETS.get(target)!, name, work);
    if (target === C.TEXTURE_BUFFER)
      return this.copyBuffer(
        bound(texture, () => driver.ask('glGetTexLevelParameteriv', target, 0, C.TEXTURE_BUFFER_DATA_STORE_BINDING)[0]),
      );
    if (target === C.TEXTURE_2D_MULTISAMPLE || target === C.TEXTURE_2D_MULTISAMPLE_ARRAY)
      throw new Error('this draw can write to a multisampled image, which Shadertap cannot put back after a replay');
    const { width, height, depth, format } = bound(texture, () => levelOf(driver, target, level));
    const sides =
      target === C.TEXTURE_1D
        ? [width]
        : [C.TEXTURE_3D, C.TEXTURE_2D_ARRAY, C.TEXTURE_CUBE_MAP_ARRAY].includes(target)
          ? [width, height, depth]
          : [width, height];
    const [spare] = driver.ask('glGenTextures', 1);
    bound(spare, () => driver.call(`glTexStorage${sides.length}D`, target, 1, format, ...sides));
    const box =
      target === C.TEXTURE_1D_ARRAY ? [width, 1, height] : [width, height, target === C.TEXTURE_CUBE_MAP ? 6 : depth];
    const copy = (from: number[], to: number[]): void =>
      void driver.call('glCopyImageSubData', from[0], target, from[1], 0, 0, 0, to[0], target, to[1], 0, 0, 0, ...box);
    copy([texture, level], [spare, 0]);
    return {
      restore: () => copy([spare, 0], [texture, level]),
      read: () => this.readImage(texture, level, width, height),
      dispose: () => void driver.call('glDeleteTextures', 1, Uint32Array.of(spare)),
    };
  }

  private readImage(texture: number, level: number, width: number, height: number): Uint8Array {
    const { driver } = this;
    const [framebuffer] = driver.ask('glGenFramebuffers', 1);
    const bytes = new Uint8Array(width * height * 16);
    driver.withBinding('glBindFramebuffer', C.READ_FRAMEBUFFER, C.READ_FRAMEBUFFER_BINDING, framebuffer, () => {
      driver.call('glFramebufferTexture', C.READ_FRAMEBUFFER, C.COLOR_ATTACHMENT0, texture, level);
      const transfer = [C.IMPLEMENTATION_COLOR_READ_FORMAT, C.IMPLEMENTATION_COLOR_READ_TYPE].map((what) =>
        driver.integer(what),
      );
      driver.call('glReadPixels', 0, 0, width, height, ...transfer, bytes);
    });
    driver.call('glDeleteFramebuffers', 1, Uint32Array.of(framebuffer));
    return bytes;
  }
}
