/** Frames of a running application, kept so that they can be drawn again in place. */
import type { TrackedContext } from '../intercept/tracked-context.js';
import { implied, isData, type TraceCall } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { functionOf, numberOf } from '../trace/functions.js';
import type { Resource } from '../trace/model/cells.js';
import type { Step, Write } from '../trace/model/step.js';
import { Tracker } from '../trace/model/tracker.js';
import { Describer, type Description } from './describe.js';
import { keep, keepMipmaps, type Keepsake } from './keepsakes.js';
import type { Sink, Tap } from './tap.js';

/** These have made something that is still there, or would change a result that the application is yet to ask for. */
const ONLY_ONCE =
  /^(Gen(?!erate)|Create|Delete|ShaderSource|CompileShader|(At|De)tachShader|BindAttribLocation|BindFragData|TransformFeedbackVaryings|LinkProgram|GetUniform|\w+Storage\dD|BufferStorage|TexView|\w*Query|\w+List$(?<!CallList))/;

/** The history of one image or buffer within the capture. */
interface Use {
  wasRead: boolean;
  /** Once it is wholly written or wholly kept, nothing more needs to be. */
  isSettled: boolean;
  /** Why it could not be kept. */
  loss?: string;
}

export class LiveCapture implements Sink {
  readonly isLive = true;
  readonly isSync = false;
  /** With descriptions of what they start from among them. */
  readonly calls: TraceCall[] = [];
  /** Those that a replay makes. */
  readonly replayed: TraceCall[] = [];
  /** The deletions, which wait for the end. */
  readonly postponed: TraceCall[] = [];
  readonly contexts = new Map<number, TrackedContext>();
  readonly warnings = new Set<string>();
  /** Why it cannot be replayed without harm to the application. */
  refusal: string | undefined;
  tap!: Tap;
  private readonly tracker = new Tracker();
  private readonly describers = new Map<TrackedContext, Describer>();
  private readonly descriptions: Description[] = [];
  private readonly keepsakes: { context: TrackedContext; keepsake: Keepsake }[] = [];
  private readonly uses = new Map<Resource, Map<string, Use>>();
  private readonly drawnWith = new Set<Resource>();
  /** The contexts whose canvas or window has been drawn into. */
  private readonly painted = new Set<TrackedContext>();
  private undo: TraceCall[] | undefined;

  /** @param perform Makes a call that the application does not see. */
  constructor(private readonly perform: (call: TraceCall) => void) {}

  get keptBytes(): number {
    return this.keepsakes.reduce((sum, { keepsake }) => sum + keepsake.bytes, 0);
  }

  /** The calls that lead from the end state back to the start state. */
  get undoList(): readonly TraceCall[] {
    return (this.undo ??= this.findUndo());
  }

  warn(text: string): void {
    this.warnings.add(text);
  }

  add(given: TraceCall, context: TrackedContext): boolean {
    const call = { ...given, args: given.args.map((value) => (isData(value) ? value.slice() : value)) };
    const { verb, role } = functionOf(call);
    const state = this.tracker.contexts.get(context.id);
    const isInList = state?.block !== undefined && state.block.kind !== 'draw';
    if (state && !state.block) this.describeFor(call, context);
    if (verb.startsWith('Delete') && role === 'command') this.unbindDeleted(call, context);
    const step = this.follow(call);
    if (verb === 'createContext') this.begin(context);
    if (verb === 'resize') this.noteResize(context);
    if (role !== 'marker' && step.writes.some(({ resource }) => resource.isScreen)) this.painted.add(context);
    if (verb === 'LinkProgram' && step.objects.some((program) => this.drawnWith.has(program)))
      this.refusal ??= `${step.objects[0].label} is linked again after it has drawn`;
    if (role === 'foreign') this.refusal ??= `it calls ${call.name}`;
    if (step.draw?.program) this.drawnWith.add(step.draw.program);
    this.keepWhatChanges(step, context);
    // WebGL cannot read them once it has begun.
    if (verb === 'BeginTransformFeedback') for (const buffer of step.objects) this.keepFed(buffer, context);
    const isPostponed = step.kind === 'deletion';
    if (isPostponed) this.postponed.push(call);
    else if (!isInList && !ONLY_ONCE.test(verb) && (role !== 'marker' || verb === 'endFrame' || verb === 'clearCanvas'))
      this.replayed.push(call);
    return !isPostponed;
  }

  /** Puts the contents of buffers and images back. */
  restoreContents(enter: (context: TrackedContext) => void): void {
    for (const { context, keepsake } of this.keepsakes.toReversed()) {
      enter(context);
      keepsake.restore();
    }
  }

  dispose(): void {
    for (const { keepsake } of this.keepsakes) keepsake.dispose?.();
  }

  private follow(call: TraceCall): Step {
    this.calls.push(call);
    return this.tracker.step(call);
  }

  private begin(context: TrackedContext): void {
    const { gl, api } = context;
    const describer = new Describer(context, this.tap, (description) => {
      const { select, set, unselect, isFact } = description;
      for (const call of [...select, ...set, ...unselect]) this.follow(call);
      if (!isFact) this.descriptions.push(description);
    });
    this.contexts.set(context.id, context);
    this.describers.set(context, describer);
    describer.start();
    if (api === 2 && gl.getParameter(gl.TRANSFORM_FEEDBACK_ACTIVE))
      this.refusal ??= 'transform feedback is active as it begins';
  }

  /** Before anything is drawn there, a new size only clears the canvas. */
  private noteResize(context: TrackedContext): void {
    if (this.painted.has(context)) this.refusal ??= 'the canvas changes its size in it';
    else this.replayed.push(implied(context.id, 'clearCanvas'));
  }

  private describeFor(call: TraceCall, context: TrackedContext): void {
    const describer = this.describers.get(context)!;
    const current = this.tracker.contexts.get(context.id)!.bindings.get('program')?.objects?.[0]?.name ?? 0;
    const { verb } = functionOf(call);
    if (verb === 'LinkProgram') describer.noteLinked(numberOf(call, 'program')!);
    describer.before(call);
    if (verb.startsWith('Uniform')) describer.uniform(call, numberOf(call, 'program') ?? current, current);
  }

  /** The object stays, but the application counts on its being unbound. */
  private unbindDeleted(call: TraceCall, context: TrackedContext): void {
    const { bindings } = this.tracker.contexts.get(context.id)!;
    const [names, kind] = [call.args[1], functionOf(call).parameters[1]?.kind];
    const ways: Record<string, (string | number)[]> = {
      'draw framebuffer': ['glBindFramebuffer', context.api === 2 ? C.DRAW_FRAMEBUFFER : C.FRAMEBUFFER],
      'read framebuffer': ['glBindFramebuffer', context.api === 2 ? C.READ_FRAMEBUFFER : C.FRAMEBUFFER],
      vertexarray: ['glBindVertexArray'],
    };
    for (const [key, { objects: [bound] = [] }] of [...bindings.entries]) {
      const [name, ...args] =
        ways[key] ?? (key.startsWith('buffer ') ? ['glBindBuffer', Number(key.split(' ')[1])] : []);
      if (!name || !bound || bound.kind !== kind || !isData(names) || !names.includes(bound.name)) continue;
      const unbinding = implied(context.id, String(name), ...args, 0);
      this.add(unbinding, context);
      this.perform(unbinding);
    }
  }

  private useOf(resource: Resource, key: string): Use {
    const uses = this.uses.get(resource) ?? this.uses.set(resource, new Map()).get(resource)!;
    return uses.get(key) ?? uses.set(key, { wasRead: false, isSettled: false }).get(key)!;
  }

  /** An upload to what has not been read yet would only be made again, so nothing is kept for it. */
  private keepWhatChanges({ kind, reads, writes }: Step, context: TrackedContext): void {
    for (const { resource, aspect } of reads) {
      if (resource.kind === 'buffer' && !this.useOf(resource, aspect).wasRead) this.keepMapped(resource, context);
      this.useOf(resource, aspect).wasRead = true;
    }
    for (const write of writes) {
      const { resource, aspect, level, layer, isWhole, range } = write;
      const { wasRead } = this.useOf(resource, aspect);
      const use = this.useOf(resource, `${aspect} ${level} ${layer}`);
      const isDerived = level > 0 && layer < 0;
      const isNeeded = !use.isSettled && !use.loss && !isDerived && (wasRead || (!isWhole && kind !== 'upload'));
      if (isNeeded) this.keep(write, use, context);
      if (isDerived && isWhole && !use.isSettled) this.keepMipmaps(resource, context);
      use.isSettled ||= !use.loss && (isWhole || (isNeeded && !range));
      if (use.loss && wasRead) this.refusal ??= use.loss;
      else if (use.loss) this.warn(`In a replay, ${resource.label} starts with what the frame left in it.`);
    }
  }

  /** The program writes there with no call, so it is kept before that can happen. */
  private keepMapped(resource: Resource, context: TrackedContext): void {
    const range = this.tap.adoptMapping?.(context, resource.name);
    if (!range) return;
    const use = this.useOf(resource, 'color 0 0');
    this.keep({ resource, aspect: 'color', level: 0, layer: 0, isWhole: false, range }, use, context);
    this.refusal ??= use.loss;
  }

  private keepFed(resource: Resource, context: TrackedContext): void {
    const use = this.useOf(resource, 'color 0 0');
    resource.isRendered = true;
    if (!use.isSettled) this.keep({ resource, aspect: 'color', level: 0, layer: 0, isWhole: false }, use, context);
    use.isSettled = !use.loss;
  }

  private keepMipmaps({ name, target }: Resource, context: TrackedContext): void {
    const texture = this.tap.objectOf(context, 'texture', name);
    // They are restored from the last to the first.
    if (texture && target) this.keepsakes.unshift({ context, keepsake: keepMipmaps(context, texture, target) });
  }

  private keep(write: Write, use: Use, context: TrackedContext): void {
    const { resource, aspect } = write;
    try {
      const object = resource.isScreen ? null : this.tap.objectOf(context, resource.kind, resource.name);
      this.keepsakes.push({ context, keepsake: keep(context, write, object) });
    } catch (error) {
      const what = `${aspect === 'color' ? 'contents' : aspect} of ${resource.isScreen ? 'the ' : ''}${resource.label}`;
      use.loss = `it uses and then changes the ${what}, which cannot be put back: ${(error as Error).message}`;
    }
  }

  /** Objects first, as they are reached through bindings, which are then put back with the rest of each context's state. */
  private findUndo(): TraceCall[] {
    const { tracker } = this;
    const isOfObject = ({ unselect, set }: Description): boolean =>
      unselect.length > 0 || /^glSampler/.test(set[0]?.name ?? '');
    // Of two descriptions of one uniform, the earlier saw it unchanged.
    const ordered = [
      ...this.descriptions.filter(isOfObject).reverse(),
      ...this.descriptions.filter((one) => !isOfObject(one)),
    ];
    return ordered.flatMap(({ select, set, isSelector }) => {
      const unit =
        select[0]?.name === 'glBindTexture' ? [implied(select[0].context, 'glActiveTexture', C.TEXTURE0)] : [];
      for (const call of [...unit, ...select]) tracker.step(call);
      const kept = set.filter((call) => !tracker.step(call).isRedundant || isSelector);
      return kept.length === 0 ? [] : [...unit, ...select, ...kept];
    });
  }
}
