import { NATIVE_CONSTANTS } from '../generated/native.js';
import type { ImmediateDraw } from './immediate.js';
import type { NativeArgument, NativeCalls } from './registry.js';

export const C = NATIVE_CONSTANTS;

/** Stands for a GL name where WebGL has an object. */
export interface NativeObject {
  readonly name: number;
  /** Such as "texture 3". */
  readonly label: string;
}

/** The first ES version that has it, and the first desktop one. */
const CAPABILITIES = {
  debugging: [3, 3.3],
  indexedBlending: [3.2, 3],
  levelQueries: [3.1, 1],
  feedbackObjects: [3, 4],
  resources: [3.1, 4.3],
  fixedRestart: [3, 4.3],
  pipelines: [3.1, 4.1],
  viewportArrays: [Infinity, 4.1],
  queryBuffers: [Infinity, 4.4],
} as const;

/** One OpenGL or OpenGL ES context, through its C API. */
export class NativeDriver {
  readonly isEs: boolean;
  readonly version: number;
  readonly isCompatibility: boolean;
  /** While a `glBegin` block or a `glRect` is held, draws take their vertices from it. */
  immediate: ImmediateDraw | undefined;
  /** While it is set, it makes the calls. */
  protected detour: NativeCalls['call'] | undefined;
  private knownExtensions: readonly string[] | undefined;

  /** @param objects Contexts that share objects share this. */
  constructor(
    readonly calls: NativeCalls,
    private readonly objects = new Map<string, NativeObject>(),
  ) {
    const text = this.text(C.VERSION);
    this.isEs = text.startsWith('OpenGL ES');
    this.version = Number(/\d\.\d/.exec(text)?.[0] ?? 0);
    this.isCompatibility =
      !this.isEs && (this.version < 3.2 || (this.integer(C.CONTEXT_PROFILE_MASK) & C.CONTEXT_CORE_PROFILE_BIT) === 0);
  }

  get extensions(): readonly string[] {
    return (this.knownExtensions ??= Array.from(
      { length: this.version < 3 ? 0 : this.integer(C.NUM_EXTENSIONS) },
      (_, index) => this.calls.textAt(this.call('glGetStringi', C.EXTENSIONS, index)),
    ));
  }

  can(capability: keyof typeof CAPABILITIES): boolean {
    return this.version >= CAPABILITIES[capability][this.isEs ? 0 : 1];
  }

  call(name: string, ...args: (NativeArgument | boolean | NativeObject | undefined)[]): number {
    const plain = (arg: (typeof args)[number]): NativeArgument =>
      typeof arg === 'boolean' ? Number(arg) : typeof arg === 'object' && arg && 'label' in arg ? arg.name : (arg ?? 0);
    return this.detour ? this.detour(name, args.map(plain)) : this.calls.call(name, args.map(plain));
  }

  /** For a function whose last parameter is where it puts integers. */
  ask(name: string, ...args: Parameters<NativeDriver['call']>[1][]): Int32Array {
    const answer = new Int32Array(4);
    this.call(name, ...args, answer);
    return answer;
  }

  integer(parameter: number): number {
    return this.ask('glGetIntegerv', parameter)[0];
  }

  isEnabled(capability: number): boolean {
    return this.call('glIsEnabled', capability) !== 0;
  }

  text(parameter: number): string {
    const address = this.call('glGetString', parameter);
    return address ? this.calls.textAt(address) : '';
  }

  /** For a function whose last parameters are a text's room, where its length goes, and where it goes. */
  askText(name: string, room: number, ...args: Parameters<NativeDriver['call']>[1][]): string {
    const [length, bytes] = [new Int32Array(1), new Uint8Array(room + 1)];
    this.call(name, ...args, bytes.length, length, bytes);
    return new TextDecoder().decode(bytes.subarray(0, length[0]));
  }

  /** The program's debug callback and message log hear nothing of the work. */
  quietly<Result>(work: () => Result): Result {
    if (!this.extensions.includes('GL_KHR_debug') || !this.isEnabled(C.DEBUG_OUTPUT)) return work();
    this.call('glDisable', C.DEBUG_OUTPUT);
    try {
      return work();
    } finally {
      this.call('glEnable', C.DEBUG_OUTPUT);
    }
  }

  /** For questions that may fail. The program's own errors must have been set aside. */
  trying<Result>(work: () => Result): Result {
    const result = this.quietly(work);
    while (![0, C.CONTEXT_LOST].includes(this.call('glGetError')));
    return result;
  }

  /** The same object for the same name. */
  object(kind: string, name: number): NativeObject | null {
    const label = `${kind} ${name}`;
    if (name !== 0 && !this.objects.has(label)) this.objects.set(label, { name, label });
    return this.objects.get(label) ?? null;
  }

  /** Does the work with something else bound, and binds what was there again. */
  withBinding<Result>(bind: string, target: number, binding: number, name: number, work: () => Result): Result {
    const bound = this.integer(binding);
    this.call(bind, target, name);
    try {
      return work();
    } finally {
      this.call(bind, target, bound);
    }
  }
}
