import type { Variable } from '../../glsl/tree.js';
import type { ProbePlace } from '../../glsl-instrument/probe.js';
import { iterationsOf, type Frame } from './call-stack.js';
import type { Constants } from './constants.js';
import type { InvocationReplayer } from './invocation-replayer.js';
import { steadySource } from './memory.js';
import { read } from '../../glsl-instrument/build.js';
import type { Step } from './timeline.js';
import { Value } from './value.js';

/** The state of an invocation at one step. It never changes, so whatever has been read is kept. */
export class Moment {
  private readonly values = new Map<Variable, Value>();
  private loopIterations: Promise<number[][]> | undefined;

  /** @param frames Outermost first. */
  constructor(
    readonly replayer: InvocationReplayer,
    readonly constants: Constants,
    readonly step: Step,
    readonly frames: readonly Frame[],
  ) {}

  /** For each frame, the iteration of each loop around it. */
  iterations(): Promise<number[][]> {
    return (this.loopIterations ??= Promise.all(
      this.frames.map((frame) => iterationsOf(this.replayer, frame, this.step)),
    ));
  }

  /** The same place, as a probe names it. */
  get place(): ProbePlace {
    return {
      calls: this.frames.slice(0, -1).map(({ call }) => call!),
      site: this.frames.at(-1)!.site,
      moment: 'before',
    };
  }

  /** The same step without the inner frames, for when they have in fact returned. */
  outermost(depth: number): Moment {
    return new Moment(this.replayer, this.constants, this.step, this.frames.slice(0, depth));
  }

  /** With no recursion, a variable has at most one life at a time, whichever frame it is in. */
  value(variable: Variable): Value {
    if (!this.values.has(variable)) this.values.set(variable, this.valueBefore(variable, this.step.number));
    return this.values.get(variable)!;
  }

  valueBefore(variable: Variable, before: number): Value {
    const { stepper } = this.replayer.stage;
    if (variable.isMemory)
      return new Value(variable.name, steadySource(this, read(variable), this.frames.length - 1, variable.name));
    const source = stepper.tracks(variable)
      ? this.replayer.source(stepper, variable, { before, mayBeUnwritten: stepper.mayBeUnwritten(variable) })
      : this.constants.source(variable);
    return new Value(variable.name, source);
  }
}
