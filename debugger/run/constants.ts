import type { Variable } from '../../glsl/tree.js';
import { read } from '../../glsl-instrument/build.js';
import { buildCalculator, type Calculator } from '../../glsl-instrument/calculator.js';
import { slotCount } from '../../glsl-instrument/slots.js';
import { DebugError } from '../errors.js';
import type { InvocationReplayer } from './invocation-replayer.js';
import type { ValueSource } from './value.js';

/** Variables up to this size are read by one shared program. A larger one, which may be near a limit, gets its own. */
const MOST_SHARED_SLOTS = 16;

/** Reads what stays the same for a whole invocation: uniforms, inputs and global constants. */
export class Constants {
  private readonly sources = new Map<Variable, ValueSource>();
  private readonly shared: readonly Variable[];
  private sharedCalculator: Calculator | undefined;

  constructor(private readonly run: InvocationReplayer) {
    const { stepper, marked } = run.stage;
    this.shared = marked.shader.variables.filter(
      (variable) =>
        !stepper.tracks(variable) && !this.whyUnknown(variable) && slotCount(variable.type) <= MOST_SHARED_SLOTS,
    );
  }

  /** Why a variable has no value in this draw, if it has none. */
  whyUnknown({ name, storage, isBuiltin }: Variable): string | undefined {
    const { draw, stage } = this.run.stage;
    if (storage !== 'input' || stage === 'vertex') return undefined;
    if (isBuiltin)
      return name === 'gl_PointCoord' && draw.mode !== 'points' ? 'it is defined only for points' : undefined;
    const isWritten = draw.stages.vertex.marked.shader.variables.some(
      (output) => output.storage === 'output' && output.name === name,
    );
    return isWritten ? undefined : 'the vertex shader does not declare it';
  }

  source(variable: Variable): ValueSource {
    if (!this.sources.has(variable)) {
      let reader: ValueSource | undefined;
      this.sources.set(variable, {
        variable,
        read: async (slot, type) => (reader ??= this.reader(variable)).read(slot, type),
        samplerLabel: (path) => this.run.stage.draw.textureLabels.get(path),
      });
    }
    return this.sources.get(variable)!;
  }

  private reader(variable: Variable): ValueSource {
    const cause = this.whyUnknown(variable);
    if (cause) throw new DebugError(`${variable.name} has no value: ${cause}.`);
    const { shader } = this.run.stage.marked;
    const index = this.shared.indexOf(variable);
    const calculator =
      index < 0
        ? buildCalculator(shader, [read(variable)], [])
        : (this.sharedCalculator ??= buildCalculator(shader, this.shared.map(read), []));
    return this.run.source(calculator, calculator.values[Math.max(index, 0)]);
  }
}
