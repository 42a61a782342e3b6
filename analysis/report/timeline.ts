/** Which calls make what each draw reads. */
import { functionOf } from '../../host-agent/trace/functions.js';
import { ASPECTS, type Resource } from '../../host-agent/trace/model/cells.js';
import type { Step } from '../../host-agent/trace/model/step.js';
import type { TrackedFrame } from '../frames.js';
import type { Input, TimelineCall } from './data.js';

/** A picture that feeds back into itself depends on every frame before, so only so many are followed back. */
const FOLLOWED_FRAMES = 3;

function inputsOf({ reads }: Step): Input[] {
  return reads
    .filter(({ producers }) => producers.length > 0)
    .map(({ resource, as, producers }) => ({ resource: resource.label, as, producers }));
}

/** A capture tells of an image that it finds by one of these, which the application never made. */
function isDescription({ call }: Step): boolean {
  return call.isImplied === true && /^gl(TextureStorage3D|NamedRenderbufferStorageMultisample)$/.test(call.name);
}

export class Timeline {
  private readonly calls = new Map<number, { call: TimelineCall; written: readonly Resource[] }>();

  constructor(private readonly isCapture: boolean) {}

  /** Gives the function that lists the frame's calls, with those that they depend on. Call it before the next frame is added. */
  add({ number: frame, steps, draws, textOf }: TrackedFrame): () => TimelineCall[] {
    const numbers = new Map<Step, number>(draws.map((step, draw) => [step, draw]));
    const own = steps.filter(
      ({ call, writes, draw }) =>
        draw ?? (writes.length > 0 && !['marker', 'question'].includes(functionOf(call).role)),
    );
    for (const step of own) {
      const written = [...new Set(step.writes.map(({ resource }) => resource))];
      const outputs = written.map(({ label }) => label);
      const isEarlier = (this.isCapture && isDescription(step)) || undefined;
      const call = {
        index: step.node.index,
        frame,
        draw: numbers.get(step),
        kind: step.kind,
        call: isEarlier ? `${outputs.join()}, as it was found` : textOf(step),
        isEarlier,
        outputs,
        inputs: inputsOf(step),
      };
      this.calls.set(call.index, { call, written });
    }
    for (const [index, one] of this.calls)
      if (one.call.frame < frame - FOLLOWED_FRAMES && !one.written.some((resource) => stillHas(resource, index)))
        this.calls.delete(index);
    return () => this.closureOf(own.filter(({ call }) => !call.isImplied).map(({ node }) => node.index));
  }

  private closureOf(roots: readonly number[]): TimelineCall[] {
    const found = new Map(roots.map((index) => [index, this.calls.get(index)!.call]));
    for (const { inputs } of found.values())
      for (const index of inputs.flatMap(({ producers }) => producers))
        if (this.calls.has(index)) found.set(index, this.calls.get(index)!.call);
    return [...found.values()].sort((a, b) => a.index - b.index);
  }
}

function stillHas({ contents }: Resource, producer: number): boolean {
  return ASPECTS.some((aspect) => contents[aspect].all.producers.includes(producer));
}
