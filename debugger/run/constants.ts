import type { Variable } from '../../glsl/tree.js';
import { range, read } from '../../glsl-instrument/build.js';
import { buildCalculator, type Calculator } from '../../glsl-instrument/calculator.js';
import { slotCount } from '../../glsl-instrument/slots.js';
import { DebugError } from '../errors.js';
import type { InvocationReplayer } from './invocation-replayer.js';
import { Value, type ValueSource } from './value.js';
import { contains } from '../../glsl/types.js';
import { stagesBefore, type DrawStage } from '../draw.js';
import { isWebGl } from '../../glsl/versions.js';
import { stageName } from '../../glsl/dialect.js';
import { explicitLocation } from '../scene/attributes.js';
import type { StageReplayer } from '../stage-replayer.js';
import { blockNameOf } from './memory.js';

/** Variables up to this size are read by one shared program. A larger one, which may be near a limit, gets its own. */
const MOST_SHARED_SLOTS = 16;

const ALWAYS_GIVEN =
  /^gl_(FragCoord|FrontFacing|VertexID|InstanceID|in|PatchVerticesIn|PrimitiveIDIn|InvocationID|TessCoord|TessLevel\w+|(DrawID|BaseVertex|BaseInstance)(ARB)?|(Global|Local)Invocation\w+|WorkGroupID|NumWorkGroups)$/;

/** How many of each kind of tessellation level a domain has. OpenGL leaves the rest undefined. */
const LEVELS = {
  gl_TessLevelOuter: { isolines: 2, triangles: 3, quads: 4 },
  gl_TessLevelInner: { isolines: 0, triangles: 1, quads: 2 },
};

/** Reads what stays the same for a whole invocation: uniforms, inputs and global constants. */
export class Constants {
  private readonly sources = new Map<Variable, ValueSource>();
  private readonly shared: readonly Variable[];
  private sharedCalculator: Calculator | undefined;

  constructor(private readonly run: InvocationReplayer) {
    const { stepper, marked } = run.stage;
    this.shared = marked.shader.variables.filter(
      (variable) =>
        !stepper.tracks(variable) &&
        !variable.isMemory &&
        this.isListed(variable) &&
        slotCount(variable.type) <= MOST_SHARED_SLOTS,
    );
  }

  /** Desktop GLSL has too many built-ins to show those that the shader leaves alone. */
  isListed(variable: Variable): boolean {
    return (
      !this.whyUnknown(variable) &&
      (!variable.isBuiltin ||
        isWebGl(this.run.stage.marked.shader.dialect.version) ||
        isUsual(this.run.stage, variable))
    );
  }

  whyUnknown(variable: Variable): string | undefined {
    return whyUnknown(this.run.stage, variable);
  }

  /** Whether some parts of a built-in input have no value. */
  hasGaps(variable: Variable): boolean {
    return variable.isBuiltin === true && variable.storage === 'input' && this.droppedSlots(variable).size > 0;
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
        lengthOf: (type) => (type === variable.type ? this.patchLength(variable) : undefined),
        samplerLabel: (path) => this.run.stage.draw.textureLabels.get(path),
      });
    }
    return this.sources.get(variable)!;
  }

  /** A tessellation shader's inputs have room for the largest patch. */
  private patchLength({ type, storage, qualifiers, name }: Variable): number | undefined {
    const { draw, stage } = this.run.stage;
    if (
      !stage.startsWith('tess') ||
      storage !== 'input' ||
      type.kind !== 'array' ||
      qualifiers?.includes('patch') ||
      name.startsWith('gl_TessLevel')
    )
      return undefined;
    return (
      (stage === 'tessEvaluation' && draw.stages.tessControl?.marked.shader.layout.out.get('vertices')) || draw.corners
    );
  }

  /** A driver may keep only some members of a uniform struct, and the stage before may write only some of `gl_in`. */
  private droppedSlots(variable: Variable): Set<number> {
    const { draw, stage } = this.run.stage;
    const { supply } = draw;
    if (variable.name === 'gl_in') {
      const written = stagesBefore(draw.stages, stage).at(-1)?.[1].text ?? '';
      const leaves = new Value(variable.name, this.source(variable)).leaves();
      return new Set(
        leaves.filter(({ path }) => !written.includes(/\.(\w+)/.exec(path)![1])).map(({ slots }) => slots.slot),
      );
    }
    if (variable.name in LEVELS) return this.undefinedLevels(variable.name as keyof typeof LEVELS);
    const isStruct = contains(variable.type, ({ kind }) => kind === 'struct');
    if (!supply || !isStruct || variable.storage !== 'uniform' || variable.isBuiltin) return new Set();
    const leaves = new Value(variable.name, this.source(variable)).leaves();
    return new Set(leaves.filter(({ path }) => !supply.hasPart(variable, path)).map(({ slots }) => slots.slot));
  }

  /** A shader that reads them all the same is shown what the driver gives it. */
  private undefinedLevels(name: keyof typeof LEVELS): Set<number> {
    const { layout, source } = this.run.stage.marked.shader;
    if (source.tokens.some(({ text }) => text === name)) return new Set();
    const [, used = 0] = Object.entries(LEVELS[name]).find(([domain]) => layout.in.has(domain)) ?? [];
    return new Set(range(LEVELS[name].quads).slice(used));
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

/** Why a variable has no value in this draw, if it has none. */
export function whyUnknown(replayer: StageReplayer, variable: Variable): string | undefined {
  const { name, storage, isBuiltin } = variable;
  const { draw, stage, marked } = replayer;
  if (name === 'gl_PointCoord' && isWebGl(marked.shader.dialect.version))
    return draw.mode === 'points' ? undefined : 'it is defined only for points';
  if (isBuiltin)
    return storage !== 'input' || isUsual(replayer, variable)
      ? undefined
      : 'the shader does not use it, so the driver gives it none';
  if (storage === 'uniform' || (storage === 'input' && stage === 'vertex'))
    return draw.supply?.has(variable) === false
      ? 'the shader does not use it, so the application gives it none'
      : undefined;
  const [source, upstream] = stagesBefore(draw.stages, stage).at(-1) ?? ['vertex'];
  return storage !== 'input' || (upstream && isWrittenBy(upstream, variable))
    ? undefined
    : `the ${stageName(source)} shader does not declare it`;
}

function isUsual({ stage, marked }: StageReplayer, { name }: Variable): boolean {
  return (
    ALWAYS_GIVEN.test(name) ||
    (name === 'gl_PrimitiveID' && stage.startsWith('tess')) ||
    marked.shader.source.tokens.some(({ text }) => text === name || (text === 'ftransform' && name === 'gl_Vertex'))
  );
}

function isWrittenBy(upstream: DrawStage, input: Variable): boolean {
  const keyOf = (variable: Variable): string | number =>
    explicitLocation(variable) ?? blockNameOf(variable) ?? variable.name;
  try {
    return upstream.marked.shader.variables.some(
      (output) => output.storage === 'output' && (output.name === input.name || keyOf(output) === keyOf(input)),
    );
  } catch (error) {
    // A stage can be debugged even where we cannot read the one before.
    if (error instanceof DebugError) return new RegExp(`\\b${keyOf(input)}\\b`).test(upstream.text);
    throw error;
  }
}
