import { coreName } from '../intercept/hook.js';
import { sizeOfSource } from '../intercept/images.js';
import type { Call } from '../intercept/interceptor.js';
import type { LinkedProgram } from '../intercept/program-records.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { implied, type TraceCall, type Value } from '../trace/calls.js';
import { functionOf, type TraceFunction } from '../trace/functions.js';
import { kindMadeBy } from '../trace/to-webgl.js';
import { arrangerFor, cFunctionFor, questionFor, scalarOf, type Arrange } from './from-webgl.js';
import { Tap, type Sink } from './tap.js';
import { sourceWindow, uploadedPixels } from './webgl-pixels.js';

/** How one of WebGL's functions is recorded. */
interface Translation {
  readonly called: TraceFunction;
  readonly arrange: Arrange;
  readonly timing: 'before' | 'after' | 'link';
  /** Whether it can touch the canvas, whose size is then looked at. */
  readonly mayDraw: boolean;
  readonly isUpload: boolean;
  readonly takesLocation: boolean;
  /** Whether its parameters do not tell which arguments are objects. */
  readonly takesAnyObject: boolean;
}

const translations = new Map<string, Translation | undefined>();

function translationOf(name: string): Translation | undefined {
  const known = translations.get(name);
  if (known || translations.has(name)) return known;
  const core = coreName(name);
  const called = name === 'getExtension' ? functionOf({ name }) : (questionFor(name) ?? cFunctionFor(core));
  const keepPlain: Arrange = (args) =>
    args.map((arg) => (typeof arg === 'number' || typeof arg === 'string' ? arg : null));
  const translation: Translation | undefined = called && {
    called,
    arrange: called.isLoose ? keepPlain : arrangerFor(called),
    timing:
      core === 'linkProgram'
        ? 'link'
        : /^(create|getUniform(Location|BlockIndex)|getExtension)/.test(core)
          ? 'after'
          : 'before',
    mayDraw: called.role === 'draw' || /^(clear|blit|viewport|readPixels|copyTex)/.test(core),
    isUpload: /^tex(Sub)?Image/.test(core),
    takesAnyObject: called.isLoose ?? called.verb.startsWith('Delete'),
    takesLocation: /^uniform(Matrix)?\d/.test(core),
  };
  return translations.set(name, translation).get(name);
}

export class WebGlTap extends Tap {
  /** For a live capture: each context's objects, as a player looks for them. */
  readonly objects = new Map<number, Map<string, unknown>>();
  private readonly names = new WeakMap<object, number>();
  private readonly locations = new WeakMap<LinkedProgram, Map<string, number>>();
  /** The contexts that have drawn in this frame. */
  private readonly drawing = new Set<TrackedContext>();
  /** Those whose picture the application has taken away since they last drew. */
  readonly emptied = new WeakSet<TrackedContext>();
  private unnamed = 1_000_000;

  constructor(
    sink: Sink,
    host: string,
    /** Whether the browser has shown the last frame's canvas, and so cleared it. */
    private readonly wasCleared: (context: TrackedContext) => boolean,
  ) {
    super(sink, host);
  }

  /** The number that the debugger shows for it. */
  nameOf(context: TrackedContext, object: object | null): number {
    if (!object) return 0;
    const known = this.names.get(object);
    if (known !== undefined) return known;
    const [, kind, number] = /^(.*) (\d+)$/.exec(context.names.of(object) ?? '') ?? [];
    const name = number ? Number(number) : ++this.unnamed;
    this.names.set(object, name);
    if (kind) this.keep(context, `${kind.replace(' ', '')} ${name}`, object);
    return name;
  }

  objectOf({ id }: TrackedContext, kind: string, name: number): object | null {
    return (this.objects.get(id)?.get(`${kind} ${name}`) as object | undefined) ?? null;
  }

  readUniform(context: TrackedContext, program: number, location: number, element: number): ArrayLike<number> {
    const { gl, programs } = context;
    const { linked, name } = programs.locations.get(this.objectOf(context, `location ${program}`, location)!)!;
    const [, stem, first = 0] = /^(.*?)(?:\[(\d+)\])?$/.exec(name)!;
    const own = gl.getUniformLocation(linked.program, element === 0 ? name : `${stem}[${Number(first) + element}]`);
    const value = (own && (gl.getUniform(linked.program, own) as number | Float32Array | null)) ?? [];
    return Array.from(typeof value === 'object' ? value : [value], Number);
  }

  override endFrame(context: TrackedContext): void {
    super.endFrame(context);
    this.drawing.clear();
  }

  /** Records the call, and has it run. */
  run(made: Call, run: () => unknown, site: string | undefined, isImplied: boolean | undefined): unknown {
    const { context } = made;
    const translation = translationOf(made.name);
    if (!translation) return run();
    const { called, timing } = translation;
    this.announce(context);
    if (translation.mayDraw) this.noteCanvas(context);
    if (timing === 'after') {
      const result = run();
      const isNamedByArgument = called.verb.startsWith('Gen');
      const number = this.numberFor(context, result, kindMadeBy(called) === 'location', false);
      const args = translation.arrange(isNamedByArgument ? [number] : this.withNames(made, translation));
      const isExtension = called.role === 'marker';
      const kept = isNamedByArgument ? undefined : isExtension ? Number(Boolean(result)) : number;
      this.sink.add({ name: called.name, args, context: context.id, result: kept, site, isImplied }, context);
      return result;
    }
    const args = translation.isUpload
      ? this.uploadArguments(made, called)
      : translation.arrange(this.withNames(made, translation));
    const call = { name: called.name, args, context: context.id, site, isImplied };
    if (timing === 'link') return this.link(context, call, made.args[0] as WebGLProgram | null, run);
    const window = translation.isUpload ? sourceWindow(context, made.args) : [];
    for (const [name] of window) this.imply(context, 'glPixelStorei', name, 0);
    const isToRun = this.sink.add(call, context);
    for (const setting of window) this.imply(context, 'glPixelStorei', ...setting);
    return isToRun ? run() : undefined;
  }

  private keep({ id }: TrackedContext, key: string, object: unknown): void {
    if (this.sink.isLive) this.objects.set(id, (this.objects.get(id) ?? new Map<string, unknown>()).set(key, object));
  }

  private noteCanvas(context: TrackedContext): void {
    this.noteSize(context);
    if (this.emptied.delete(context) || (!this.drawing.has(context) && this.wasCleared(context)))
      this.imply(context, 'clearCanvas');
    this.drawing.add(context);
  }

  private withNames({ context, args }: Call, { called, takesLocation, takesAnyObject }: Translation): unknown[] {
    const named = args.slice();
    if (takesLocation) named[0] = this.numberFor(context, args[0], true, true);
    for (let index = 0; index < args.length && !takesLocation; index++) {
      const arg = args[index];
      if (typeof arg !== 'object' || !arg) continue;
      if (takesAnyObject ? context.names.of(arg) : called.parameters[index]?.kind)
        named[index] = this.nameOf(context, arg);
    }
    return named;
  }

  /** A location gets the same number each time that it is asked for. */
  private numberFor(context: TrackedContext, value: unknown, isLocation: boolean, isUse: boolean): number {
    if (!isLocation) return typeof value === 'number' ? value : this.nameOf(context, value as object | null);
    const { linked, name } = context.programs.locations.get(value as object) ?? {};
    if (!linked || name === undefined || (isUse && context.programs.linkOf(context.programs.current) !== linked))
      return -1;
    const numbers = this.locations.get(linked) ?? this.locations.set(linked, new Map()).get(linked)!;
    const known = numbers.get(name);
    if (known !== undefined) return known;
    const [program, result] = [this.nameOf(context, linked.program), numbers.size];
    numbers.set(name, result);
    this.keep(context, `location ${program} ${result}`, value);
    // It was asked for before the capture began.
    if (isUse) this.sink.add({ ...implied(context.id, 'glGetUniformLocation', program, name), result }, context);
    return result;
  }

  private uploadArguments({ context, args: given }: Call, called: TraceFunction): Value[] {
    const count = called.parameters.length - 1;
    // WebGL 1's forms take the size from the source.
    const [width, height] = given.length < count ? sizeOfSource(given.at(-1) as never) : [];
    const isWhole = called.verb === 'TexImage2D';
    const full =
      given.length >= count ? given : given.toSpliced(isWhole ? 3 : 4, 0, width, height, ...(isWhole ? [0] : []));
    const args = called.parameters.slice(0, -1).map((parameter, index) => scalarOf(parameter, full[index]));
    const source = full[count];
    if (typeof source !== 'object' || source === null) return [...args, typeof source === 'number' ? source : null];
    const call: TraceCall = { name: called.name, args, context: context.id };
    const read = (): Uint8Array | undefined => uploadedPixels(context, call, source, full[count + 1]);
    const isPlain = ArrayBuffer.isView(source) && !context.gl.getParameter(context.gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL);
    const pixels = isPlain ? read() : this.asking(context, read);
    if (!pixels)
      this.sink.warn(
        `The pixels of a ${called.verb.replace('T', 't')} call could not be read, so its texture will differ in a replay.`,
      );
    return [...args, pixels ?? null];
  }
}
