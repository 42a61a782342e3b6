/** Contexts with no window, made through EGL in this process. */
import koffi from 'koffi';
import type { GL } from '../context.js';
import { C } from './driver.js';
import { NativeContext } from './native-context.js';
import { functionNamed, type NativeArgument, type NativeCalls, type NativeType } from './registry.js';

type Foreign = (...args: unknown[]) => unknown;

const EGL = {
  ...{ NONE: 0x3038, OPENGL_API: 0x30a2, OPENGL_ES_API: 0x30a0, MAJOR: 0x3098, MINOR: 0x30fb, PROFILE: 0x30fd },
  ...{ PLATFORM_SURFACELESS: 0x31dd, PLATFORM_DEVICE: 0x313f },
};
const FOREIGN_TYPES: Record<NativeType, string> = {
  ...{ v: 'void', f: 'float', d: 'double', p: 'intptr_t', P: 'intptr_t', l: 'int64_t', i: 'int32_t', u: 'int64_t' },
  ...{ h: 'int16_t', H: 'uint16_t', c: 'int8_t', C: 'uint8_t', E: 'int64_t', M: 'int64_t', B: 'uint8_t' },
};
/** The best first. A driver gives the latest version that can stand in for the one that is asked for. */
const WISHES = {
  es: [[EGL.MAJOR, 3]],
  desktop: [2, 1].map((profile) => [EGL.MAJOR, 3, EGL.MINOR, 3, EGL.PROFILE, profile]),
};
const ADVICE = "Install your GPU's driver or Mesa (on Debian, libegl1 and libgl1-mesa-dri)";

export class Egl {
  private readonly find: Foreign;
  private readonly functions = new Map<string, Foreign>();
  private readonly display: unknown;
  private current: unknown;

  constructor() {
    try {
      this.find = koffi.load('libEGL.so.1').func('void *eglGetProcAddress(const char *name)') as Foreign;
    } catch {
      throw new Error(`the native host needs libEGL.so.1, which is not there. ${ADVICE}`);
    }
    const device = new BigUint64Array(1);
    const open = (platform: number, handle: bigint): unknown => {
      const display = this.invoke('eglGetPlatformDisplayEXT', 'intptr_t', [platform, handle, 0]);
      return display && this.invoke('eglInitialize', 'uint32_t', [display as number, 0, 0]) ? display : undefined;
    };
    // Only Mesa has the first.
    this.display =
      open(EGL.PLATFORM_SURFACELESS, 0n) ??
      (this.invoke('eglQueryDevicesEXT', 'uint32_t', [1, device, new Int32Array(1)]) &&
        open(EGL.PLATFORM_DEVICE, device[0]));
    if (!this.display) throw new Error(`EGL found no driver that can draw without a window. ${ADVICE}`);
  }

  createContext(isDesktop: boolean): GL {
    const display = this.display as number;
    const bindApi = (): unknown =>
      this.invoke('eglBindAPI', 'uint32_t', [isDesktop ? EGL.OPENGL_API : EGL.OPENGL_ES_API]);
    let context = 0;
    bindApi();
    for (const wish of WISHES[isDesktop ? 'desktop' : 'es'])
      context ||= this.invoke('eglCreateContext', 'intptr_t', [
        display,
        0,
        0,
        Int32Array.of(...wish, EGL.NONE),
      ]) as number;
    if (!context)
      throw new Error(`the driver has no ${isDesktop ? 'OpenGL 3.3' : 'OpenGL ES 3.0'}, which the native host needs`);
    const calls: NativeCalls = {
      call: (name, args) => {
        if (this.current !== context) {
          bindApi();
          this.invoke('eglMakeCurrent', 'uint32_t', [display, 0, 0, (this.current = context)]);
        }
        const { result, parameters } = functionNamed(name);
        const resultType = /[uEM]/.test(result) ? 'uint32_t' : FOREIGN_TYPES[result];
        return Number(
          this.invoke(
            name,
            resultType,
            args,
            parameters.map(({ type }) => FOREIGN_TYPES[type]),
          ) ?? 0,
        );
      },
      read: (address, into) =>
        new Uint8Array(into.buffer, into.byteOffset, into.byteLength).set(
          koffi.decode(BigInt(address), 'uint8_t', into.byteLength) as Uint8Array,
        ),
      textAt: (address) => koffi.decode(BigInt(address), 'char', -1) as string,
    };
    const driver = new NativeContext(calls);
    // What OpenGL ES has without being asked.
    driver.call('glBindVertexArray', driver.isEs ? 0 : driver.ask('glGenVertexArrays', 1)[0]);
    const capabilities = driver.isEs
      ? []
      : [C.PROGRAM_POINT_SIZE, C.TEXTURE_CUBE_MAP_SEAMLESS, ...(driver.isCompatibility ? [C.POINT_SPRITE] : [])];
    for (const capability of capabilities) driver.call('glEnable', capability);
    // With no surface there is no default framebuffer, and a replay brings its own.
    return driver.gl;
  }

  /** A pointer parameter takes an offset at one time and an array at another, so each mix gets a prototype. */
  private invoke(
    name: string,
    result: string,
    args: readonly NativeArgument[],
    types: readonly string[] = [],
  ): unknown {
    const typeOf = (arg: NativeArgument, index: number): string =>
      typeof arg === 'string'
        ? 'const char *'
        : Array.isArray(arg)
          ? 'const char **'
          : ArrayBuffer.isView(arg)
            ? 'void *'
            : (types[index] ?? 'intptr_t');
    const parameters = args.map(typeOf);
    const key = `${name} ${parameters.join()}`;
    if (!this.functions.has(key)) {
      const [address, prototype] = [this.find(name), koffi.proto(result, parameters)];
      this.functions.set(key, address ? (koffi.decode(address, prototype) as Foreign) : () => 0);
    }
    return this.functions.get(key)!(...args.map((arg) => arg ?? 0));
  }
}
