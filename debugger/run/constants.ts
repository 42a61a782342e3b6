import type { Variable } from '../../glsl/tree.js';
import { read } from '../../glsl-instrument/build.js';
import { buildCalculator, type Calculator } from '../../glsl-instrument/calculator.js';
import { slotCount } from '../../glsl-instrument/slots.js';
import { DebugError } from '../errors.js';
import type { InvocationReplayer } from './invocation-replayer.js';
import { Value, type ValueSource } from './value.js';
import { contains } from '../../glsl/types.js';
import type { DrawStage } from '../draw.js';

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
  whyUnknown(variable: Variable): string | undefined {
    const { name, storage, isBuiltin } = variable;
    const { draw, stage } = this.run.stage;
    if (isBuiltin)
      return name === 'gl_PointCoord' && draw.mode !== 'points' ? 'it is defined only for points' : undefined;
    if (storage === 'uniform' || (storage === 'input' && stage === 'vertex'))
      return draw.supply?.has(variable) === false
        ? 'the shader does not use it, so the application gives it none'
        : undefined;
    return storage !== 'input' || isWrittenBy(draw.stages.vertex, name)
      ? undefined
      : 'the vertex shader does not declare it';
  }

  source(variable: Variable): ValueSource {
    if (!this.sources.has(variable)) {
      let reader: ValueSource | undefined;
      this.sources.set(variable, {
        variable,
        read: async (slot, type) => {
          const numbers = await (reader ??= this.reader(variable)).read(slot, type);
          return this.droppedSlots(variable).has(slot) ? numbers.map(() => undefined) : numbers;
        },
        samplerLabel: (path) => this.run.stage.draw.textureLabels.get(path),
      });
    }
    return this.sources.get(variable)!;
  }

  /** A driver may keep only some members of a uniform struct. */
  private droppedSlots(variable: Variable): Set<number> {
    const { supply } = this.run.stage.draw;
    const isStruct = contains(variable.type, ({ kind }) => kind === 'struct');
    if (!supply || !isStruct || variable.storage !== 'uniform' || variable.isBuiltin) return new Set();
    const leaves = new Value(variable.name, this.source(variable)).leaves();
    return new Set(leaves.filter(({ path }) => !supply.hasPart(variable, path)).map(({ slots }) => slots.slot));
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

function isWrittenBy(vertex: DrawStage, name: string): boolean {
  try {
    return vertex.marked.shader.variables.some((output) => output.storage === 'output' && output.name === name);
  } catch (error) {
    // The fragment stage can be debugged even where we cannot read the vertex stage.
    if (error instanceof DebugError) return new RegExp(`\\b${name}\\b`).test(vertex.text);
    throw error;
  }
}
