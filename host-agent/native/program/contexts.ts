import { ProgramRecords } from '../../intercept/program-records.js';
import { TrackedContext } from '../../intercept/tracked-context.js';
import type { NativeObject } from '../driver.js';
import { NativeContext } from '../native-context.js';
import type { NativeArgument, NativeCalls } from '../registry.js';
import type { ProgramLine } from './program-line.js';

const EGL = { DRAW: 0x3059, WIDTH: 0x3057, HEIGHT: 0x3056 };
const GLX = { WIDTH: 0x801d, HEIGHT: 0x801e };

/** What contexts that share their objects have in common. */
interface Group {
  readonly objects: Map<string, NativeObject>;
  readonly programs: ProgramRecords;
}

/** A program's contexts, by their addresses. Only the one that is current on the held thread can be called. */
export class Contexts {
  private readonly tracked = new Map<number, TrackedContext>();
  private readonly groups = new Map<number, Group>();
  /** Deletions of the agent's own objects, which wait until their context is current. */
  private readonly postponed = new Map<number, [string, readonly NativeArgument[]][]>();
  private readonly ways = new WeakMap<TrackedContext, { address: number; name: string; surfaces: number[] }>();
  private current = 0;
  private knowsWindowSize = false;

  constructor(private readonly line: ProgramLine) {}

  get all(): TrackedContext[] {
    return [...this.tracked.values()];
  }

  /** A thread with this context is now held. */
  enter(address: number): TrackedContext | undefined {
    this.current = address;
    this.knowsWindowSize = false;
    if (address === 0) return undefined;
    for (const [name, args] of this.postponed.get(address)?.splice(0) ?? []) this.line.call(name, args);
    if (!this.tracked.has(address)) {
      const { objects, programs } = this.groupOf(address);
      this.tracked.set(
        address,
        new TrackedContext(new NativeContext(this.callsFor(address), objects).gl, 2, () => undefined, programs),
      );
    }
    return this.tracked.get(address);
  }

  known(address: number): TrackedContext | undefined {
    return this.tracked.get(address);
  }

  /** After the held thread has changed its context. */
  enterCurrent(): TrackedContext | undefined {
    const call = (name: string, ...args: NativeArgument[]): number => this.line.call(name, args);
    const egl = call('eglGetCurrentContext');
    const address = egl || call('glXGetCurrentContext');
    const surfaces = egl
      ? [
          call('eglGetCurrentDisplay'),
          call('eglGetCurrentSurface', EGL.DRAW),
          call('eglGetCurrentSurface', EGL.DRAW + 1),
        ]
      : [call('glXGetCurrentDisplay'), call('glXGetCurrentDrawable')];
    const context = this.enter(address);
    if (context) this.ways.set(context, { address, name: egl ? 'eglMakeCurrent' : 'glXMakeCurrent', surfaces });
    return context;
  }

  /** Makes another current on the held thread, as it was when `enterCurrent` last found it. */
  switchTo(context: TrackedContext): void {
    const way = this.ways.get(context);
    if (!way || way.address === this.current) return;
    this.line.call(way.name, [...way.surfaces, way.address]);
    this.enter(way.address);
  }

  leave(): void {
    this.current = 0;
  }

  created(address: number, sharesWith: number): void {
    this.tracked.delete(address);
    this.postponed.delete(address);
    this.groups.delete(address);
    if (sharesWith) this.groups.set(address, this.groupOf(sharesWith));
  }

  private groupOf(address: number): Group {
    if (!this.groups.has(address)) this.groups.set(address, { objects: new Map(), programs: new ProgramRecords() });
    return this.groups.get(address)!;
  }

  private callsFor(address: number): NativeCalls {
    const { line } = this;
    let size: readonly [number, number] = [1, 1];
    return {
      call: (name, args) => {
        if (this.current === address) return line.call(name, args);
        if (!name.startsWith('glDelete')) throw new Error('the program is held in another context');
        this.postponed.set(address, [...(this.postponed.get(address) ?? []), [name, args]]);
        return 0;
      },
      read: (from, into) => line.read(from, into),
      textAt: (from) => line.textAt(from),
      isGone: () => line.isGone(),
      windowSize: () => {
        if (this.current === address && !this.knowsWindowSize) size = this.askWindowSize(address);
        this.knowsWindowSize ||= this.current === address;
        return size;
      },
    };
  }

  private askWindowSize(address: number): [number, number] {
    const call = (name: string, ...args: NativeArgument[]): number => this.line.call(name, args);
    const isEgl = call('eglGetCurrentContext') === address;
    const display = call(isEgl ? 'eglGetCurrentDisplay' : 'glXGetCurrentDisplay');
    const surface = isEgl ? call('eglGetCurrentSurface', EGL.DRAW) : call('glXGetCurrentDrawable');
    const side = (name: 'WIDTH' | 'HEIGHT'): number => {
      const value = Int32Array.of(1);
      if (surface)
        call(isEgl ? 'eglQuerySurface' : 'glXQueryDrawable', display, surface, (isEgl ? EGL : GLX)[name], value);
      return value[0];
    };
    return [side('WIDTH'), side('HEIGHT')];
  }
}
