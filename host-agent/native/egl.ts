/** Contexts with no window, made through EGL in this process. */
import koffi from 'koffi';
import type { GL } from '../context.js';
import { isDesktop, TraceFault, type ContextFacts } from '../trace/calls.js';
import { NativeContext } from './native-context.js';
import { functionNamed, type NativeArgument, type NativeCalls } from './registry.js';
import type { NativeType } from '../trace/registry.js';

type Foreign = (...args: unknown[]) => unknown;

const EGL = {
  ...{ NONE: 0x3038, OPENGL_API: 0x30a2, OPENGL_ES_API: 0x30a0, MAJOR: 0x3098, MINOR: 0x30fb, PROFILE: 0x30fd },
  ...{ PLATFORM_SURFACELESS: 0x31dd, PLATFORM_DEVICE: 0x313f, ROBUST_ACCESS: 0x31b2, WIDTH: 0x3057, HEIGHT: 0x3056 },
  ...{ SURFACE_TYPE: 0x3033, PBUFFER_BIT: 1, RENDERABLE_TYPE: 0x3040 },
  ...{ ALPHA: 0x3021, RED: 0x3024, DEPTH: 0x3025, STENCIL: 0x3026, SAMPLES: 0x3031 },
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

export interface OffscreenWindow {
  readonly context: number;
  readonly calls: NativeCalls;
  resize(width: number, height: number): void;
}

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
    const context = this.firstContext(isDesktop, 0, 0, WISHES[isDesktop ? 'desktop' : 'es']);
    if (!context)
      throw new Error(`the driver has no ${isDesktop ? 'OpenGL 3.3' : 'OpenGL ES 3.0'}, which the native host needs`);
    const driver = new NativeContext(this.callsIn({ isDesktop, context, surface: 0 }));
    driver.beLikeEs();
    // With no surface there is no default framebuffer, and a replay brings its own.
    return driver.gl;
  }

  /** A context whose default framebuffer is as like a trace's as the driver can make it. */
  openWindow(facts: ContextFacts, sharesWith?: OffscreenWindow): OffscreenWindow {
    const display = this.display as number;
    const config = this.configFor(facts);
    const wish = isDesktop(facts) ? WISHES.desktop[facts.api === 'core' ? 1 : 0] : WISHES.es[0];
    // A robust context keeps a draw within its buffers.
    const context = this.firstContext(isDesktop(facts), config, sharesWith?.context ?? 0, [
      [...wish, EGL.ROBUST_ACCESS, 1],
      wish,
    ]);
    if (!context)
      throw new TraceFault(
        `it needs ${isDesktop(facts) ? `the ${facts.api} profile of OpenGL 3.3` : 'OpenGL ES 3.0'}, which this driver has not`,
      );
    const current = { isDesktop: isDesktop(facts), context, surface: 0 };
    let size: readonly [number, number];
    const resize = (width: number, height: number): void => {
      const old = current.surface;
      size = [Math.max(1, width), Math.max(1, height)];
      current.surface = Number(
        this.invoke('eglCreatePbufferSurface', 'intptr_t', [
          display,
          config,
          Int32Array.of(EGL.WIDTH, size[0], EGL.HEIGHT, size[1], EGL.NONE),
        ]),
      );
      if (!current.surface)
        throw new TraceFault(`it needs a window of ${width}×${height}, which this driver cannot make`);
      this.current = undefined;
      if (old) this.invoke('eglDestroySurface', 'uint32_t', [display, old]);
    };
    resize(facts.width, facts.height);
    return { context, resize, calls: { ...this.callsIn(current), windowSize: () => size } };
  }

  private configFor({ alphaBits, depthBits, stencilBits, samples }: ContextFacts): number {
    const display = this.display as number;
    const [configs, count] = [new BigUint64Array(1024), new Int32Array(1)];
    const wish = Int32Array.of(EGL.SURFACE_TYPE, EGL.PBUFFER_BIT, EGL.RENDERABLE_TYPE, 0, EGL.NONE);
    this.invoke('eglChooseConfig', 'uint32_t', [display, wish, configs, configs.length, count]);
    const wanted = [
      [EGL.RED, 8],
      [EGL.ALPHA, alphaBits],
      [EGL.DEPTH, depthBits],
      [EGL.STENCIL, stencilBits],
      [EGL.SAMPLES, samples],
    ];
    const distanceOf = (config: number): number =>
      wanted.reduce((sum, [attribute, value]) => {
        this.invoke('eglGetConfigAttrib', 'uint32_t', [display, config, attribute, count]);
        return sum + Math.abs(count[0] - value) + (Boolean(count[0]) === Boolean(value) ? 0 : value ? 1000 : 50);
      }, 0);
    const [best] = Array.from(configs.subarray(0, count[0]), Number)
      .map((config) => [config, distanceOf(config)])
      .sort((a, b) => a[1] - b[1]);
    if (!best) throw new TraceFault('it needs an offscreen window, which this driver cannot make');
    return best[0];
  }

  private bindApi(isDesktop: boolean): void {
    this.invoke('eglBindAPI', 'uint32_t', [isDesktop ? EGL.OPENGL_API : EGL.OPENGL_ES_API]);
  }

  private firstContext(isDesktop: boolean, config: number, shared: number, wishes: readonly number[][]): number {
    let context = 0;
    this.bindApi(isDesktop);
    for (const wish of wishes)
      context ||= this.invoke('eglCreateContext', 'intptr_t', [
        this.display as number,
        config,
        shared,
        Int32Array.of(...wish, EGL.NONE),
      ]) as number;
    return context;
  }

  private callsIn(own: { isDesktop: boolean; context: number; surface: number }): NativeCalls {
    return {
      call: (name, args) => {
        if (this.current !== own.context) {
          // The next context may use what this one has made.
          if (this.current) this.invoke('glFinish', 'void', []);
          this.bindApi(own.isDesktop);
          this.invoke('eglMakeCurrent', 'uint32_t', [
            this.display as number,
            own.surface,
            own.surface,
            (this.current = own.context),
          ]);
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
