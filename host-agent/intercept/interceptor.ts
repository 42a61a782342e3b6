import type { GL } from '../context.js';
import { CONSTANTS } from '../generated/constants.js';
import { WRAPPERS } from '../generated/wrappers.js';
import { BLEND_HOOKS, INDEXED_BLEND_HOOKS } from './blend-switches.js';
import { isDrawFunction, readDrawCall, type DrawCall } from './draw-call.js';
import { HIDING_HOOKS } from './extensions.js';
import type { Gate, GlFunction } from './gate.js';
import { coreName, type Hook, type Hooks } from './hook.js';
import { IMAGE_HOOKS } from './images.js';
import { INDEX_HOOKS } from './index-copies.js';
import { NAME_HOOKS } from './object-names.js';
import { ERROR_HOOKS } from './pending-errors.js';
import { PROGRAM_HOOKS, UNIFORM_HOOKS } from './program-records.js';
import { QUERY_HOOKS } from './queries.js';
import { TrackedContext } from './tracked-context.js';

/** A call of the application's that has not run yet. */
export interface Call {
  readonly context: TrackedContext;
  readonly name: string;
  readonly isDraw: boolean;
  args: unknown[];
  run(): unknown;
  /** A native call brings what the IDL tells of a WebGL one. */
  readonly parameters?: readonly { readonly name: string; readonly type: string }[];
  readDraw?(): DrawCall;
}

export function drawOf(call: Call): DrawCall {
  return call.readDraw?.() ?? readDrawCall(coreName(call.name), call.args);
}

export interface Observer {
  opened?(context: TrackedContext): void;
  /** Sees every draw, and every other call while all are watched. It decides whether the call runs. */
  observe(call: Call): unknown;
}

interface Entry extends Gate {
  readonly isDraw: boolean;
  readonly hooks: Hook[];
}

/** Hooks on functions so frequent that they are added only once a context has a use for them. */
const HOOKS_ON_DEMAND = { hiding: HIDING_HOOKS, blend: BLEND_HOOKS, uniforms: UNIFORM_HOOKS };
export type Demand = keyof typeof HOOKS_ON_DEMAND;

/** Puts wrappers on WebGL's functions, and keeps the few facts about a context that GL cannot be asked for. */
export class Interceptor {
  private readonly entries = new Map<string, Entry>();
  private readonly originals = new WeakMap<object, Record<string, GlFunction>>();
  /** By a context or one of its extensions. */
  private readonly contexts = new WeakMap<object, TrackedContext>();
  private readonly demands = new Set<Demand>();
  private watchesAll = false;

  constructor(private readonly observer: Observer) {
    for (const name of Object.keys(WRAPPERS)) {
      const entry: Entry = {
        isOpen: true,
        isDraw: isDrawFunction(coreName(name)),
        hooks: [],
        enter: (self, real, args) => this.enter(name, entry, self, real, args),
      };
      this.entries.set(name, entry);
    }
    const getExtension: Hook = (context, [name]: [string], proceed) => this.enable(context, name, proceed());
    const tables = [ERROR_HOOKS, NAME_HOOKS, PROGRAM_HOOKS, IMAGE_HOOKS, INDEX_HOOKS, QUERY_HOOKS];
    for (const hooks of [...tables, INDEXED_BLEND_HOOKS, { getExtension }]) this.addHooks(hooks);
  }

  /** Covers every context of a class, whenever it was made. */
  wrapPrototype(prototype: object): void {
    this.wrap(prototype, false);
  }

  /** Its functions get wrappers of their own, unless its class has them. */
  adopt(gl: object): TrackedContext {
    const known = this.contexts.get(gl);
    if (known) return known;
    const originals = this.originals.get(gl) ?? this.originals.get(Object.getPrototypeOf(gl) as object);
    const { native } = gl as GL;
    const driver = { ...CONSTANTS, ...(native && gl) } as unknown as GL;
    const functions = originals ?? this.wrap(gl, true);
    addFunctions(driver, gl, functions);
    for (const size of ['drawingBufferWidth', 'drawingBufferHeight', 'canvas'] as const)
      Object.defineProperty(driver, size, { get: () => (gl as GL)[size] });
    const api = native || gl.constructor.name.includes('WebGL2') ? 2 : 1;
    const context = new TrackedContext(driver, api, (demand) => this.demand(demand));
    this.expose(context, gl, functions);
    this.observer.opened?.(context);
    return context;
  }

  /** A context that was lost comes back with none of its objects. */
  forget(gl: object): void {
    this.contexts.delete(gl);
  }

  watchAll(isOn: boolean): void {
    this.watchesAll = isOn;
    for (const entry of this.entries.values()) entry.isOpen = !isOn && !entry.isDraw && entry.hooks.length === 0;
  }

  private demand(demand: Demand): void {
    if (!this.demands.has(demand)) this.addHooks(HOOKS_ON_DEMAND[demand]);
    this.demands.add(demand);
  }

  private addHooks(hooks: Hooks): void {
    for (const [name, entry] of this.entries) if (coreName(name) in hooks) entry.hooks.unshift(hooks[coreName(name)]);
    this.watchAll(this.watchesAll);
  }

  private wrap(owner: object, isInstance: boolean): Record<string, GlFunction> {
    const originals: Record<string, GlFunction> = {};
    for (const [name, entry] of this.entries) {
      const real = Reflect.get(owner, name) as GlFunction | undefined;
      if (typeof real !== 'function') continue;
      originals[name] = real;
      const wrapper = WRAPPERS[name](real, entry);
      // headless-gl's functions are bound, so a script may call them with no `this`.
      const value = Object.defineProperties(isInstance ? wrapper.bind(owner) : wrapper, {
        name: { value: real.name },
        length: { value: real.length },
      });
      Object.defineProperty(owner, name, { value, writable: true, configurable: true });
    }
    this.originals.set(owner, originals);
    return originals;
  }

  private enable(context: TrackedContext, name: string, extension: unknown): unknown {
    if (!extension) return extension;
    context.extensions.enabledByApplication(String(name));
    if (this.contexts.get(extension) === context) return extension;
    const functions = this.originals.get(extension) ?? this.wrap(extension, true);
    addFunctions(context.gl, extension, functions);
    this.expose(context, extension, functions);
    return extension;
  }

  private expose(context: TrackedContext, owner: object, functions: Record<string, GlFunction>): void {
    this.contexts.set(owner, context);
    for (const [name, real] of Object.entries(functions)) {
      const entry = this.entries.get(name)!;
      Reflect.set(context.intercepted, coreName(name), (...args: unknown[]) =>
        this.enter(name, entry, owner, real, args),
      );
    }
  }

  private enter(name: string, { hooks, isDraw }: Entry, self: object, real: GlFunction, args: unknown[]): unknown {
    const context = this.contexts.get(self) ?? this.adoptLate(self);
    if (!context) return real.apply(self, args);
    if (!isDraw && !this.watchesAll) return runHooks(hooks, 0, context, self, real, args);
    const call: Call = { context, name, isDraw, args, run: () => runHooks(hooks, 0, context, self, real, call.args) };
    return this.observer.observe(call);
  }

  /** A context that was made before the agent came, or has been restored. Anything else gets the driver's own error. */
  private adoptLate(self: object | undefined): TrackedContext | undefined {
    return self && this.originals.has(Object.getPrototypeOf(self) as object) ? this.adopt(self) : undefined;
  }
}

function runHooks(
  hooks: readonly Hook[],
  index: number,
  context: TrackedContext,
  self: object,
  real: GlFunction,
  args: unknown[],
): unknown {
  if (index === hooks.length) return real.apply(self, args);
  return hooks[index](context, args as never, (next = args) => runHooks(hooks, index + 1, context, self, real, next));
}

/** The driver takes an extension's functions under their core names, so WebGL 1 looks like WebGL 2 where it can. */
function addFunctions(driver: GL, owner: object, originals: Record<string, GlFunction>): void {
  for (const [name, real] of Object.entries(originals)) Reflect.set(driver, coreName(name), real.bind(owner));
}
