/** The columns that come from running one stage's instrumented shader. */
import { caveatsOf } from '../../../debugger/application/held-source.js';
import { DebugError, HostError } from '../../../debugger/errors.js';
import { whyUnknown } from '../../../debugger/run/constants.js';
import { locationOf, roleOf } from '../../../debugger/scene/attributes.js';
import type { StageReplayer } from '../../../debugger/stage-replayer.js';
import { partsOf } from '../../../debugger/views/survey.js';
import type { Expression, Variable } from '../../../glsl/tree.js';
import { componentCount, type NumericType } from '../../../glsl/types.js';
import { rootVariable } from '../../../glsl/walk.js';
import * as b from '../../../glsl-instrument/build.js';
import { accessOf, buildColumns, type ColumnProgram, type ColumnRequest } from '../../../glsl-instrument/columns.js';
import { usedOutputsOf } from '../../../glsl-instrument/outputs.js';
import { OUTCOMES } from '../../../glsl-instrument/question.js';
import type { MarkedShader } from '../../../glsl-instrument/sites.js';
import { pagesFor, type Column as Scalars } from '../../../glsl-instrument/table.js';
import { hasLine } from '../language/paths.js';
import type { Cells, Column } from '../types.js';
import { accessAt, Lines, NoColumn } from './lines.js';
import type { OpenDraw, Resolution } from './reader.js';

/** An application draws with the same shader again and again. */
const programs = new WeakMap<MarkedShader, Map<string, ColumnProgram>>();
const linesOf = new WeakMap<MarkedShader, Map<string | undefined, { lines: Lines; names?: string[] }>>();

export class ShaderColumns {
  private readonly requests = new Map<string, ColumnRequest>();
  private readonly text: { lines: Lines; names?: string[] };

  constructor(
    readonly stage: StageReplayer,
    private readonly mainPath: string | undefined,
    private readonly notes: Set<string>,
  ) {
    const { marked } = stage;
    const known = linesOf.get(marked) ?? linesOf.set(marked, new Map()).get(marked)!;
    this.text = known.get(mainPath) ?? known.set(mainPath, { lines: new Lines(marked, mainPath) }).get(mainPath)!;
  }

  /** Gives the reason, where the shader cannot be read. */
  static async open(draw: OpenDraw, name: 'vertex' | 'fragment', notes: Set<string>): Promise<ShaderColumns | string> {
    try {
      return new ShaderColumns(await draw.target.guardedReplayer(name), draw.mainPath(name), notes);
    } catch (error) {
      if (!(error instanceof DebugError) || error instanceof HostError || !draw.target.draw.supply) throw error;
      return error.message;
    }
  }

  /** The first colour output. */
  get color(): { access: Expression; location: number } | undefined {
    const { marked, draw } = this.stage;
    const [output] = usedOutputsOf(marked)
      .filter(({ name }) => !/^gl_(FragDepth|SampleMask)/.test(name))
      .sort((x, y) => locationOf(x, draw) - locationOf(y, draw));
    return output && { access: partsOf('', b.read(output))[0].expression, location: locationOf(output, draw) };
  }

  /** @param isShaded Off for a table of inputs. */
  names(isShaded: boolean): { usual: string[]; others: string[] } {
    const outputs = usedOutputsOf(this.stage.marked);
    const variables = this.variables(isShaded).filter(({ span }) => !span?.file.generated);
    const isUsual = (variable: Variable): boolean =>
      variable.storage === 'output'
        ? outputs.includes(variable)
        : variable.storage === 'input' && (!variable.isBuiltin || /^gl_(Vertex|Normal|Color)$/.test(variable.name));
    const namesOf = (some: readonly Variable[]): string[] =>
      some.flatMap((variable) => partsOf(variable.name, b.read(variable))).map(({ name }) => name);
    return {
      usual: namesOf(variables.filter(isUsual)),
      others: [
        ...namesOf(variables.filter((one) => !isUsual(one))),
        ...(isShaded ? (this.text.names ??= this.text.lines.names) : []),
      ],
    };
  }

  resolve(name: string, isShaded: boolean): Resolution {
    try {
      if (hasLine(name) && !isShaded)
        return `a variable at a line is a column of ${this.stage.stage === 'vertex' ? 'SVerts' : 'SFrags'}.`;
      const [canonical, request] = hasLine(name) ? [name, this.text.lines.request(name)] : this.global(name, isShaded);
      if (!request) return undefined;
      const variable = rootVariable(accessOf(request))!;
      const cause = whyUnknown(this.stage, variable);
      const { supply } = this.stage.draw;
      const isDropped =
        variable.storage === 'uniform' &&
        variable.type.kind === 'struct' &&
        supply?.hasPart(variable, name.split(':')[0]) === false;
      if (cause || isDropped) return `${name} has no value: ${cause ?? 'the driver has dropped it'}.`;
      return this.add(canonical, request);
    } catch (error) {
      if (error instanceof NoColumn) return error.message;
      throw error;
    }
  }

  add(name: string, request: ColumnRequest): Column {
    this.requests.set(name, request);
    return { name, type: accessOf(request).type as NumericType };
  }

  has({ name }: Column): boolean {
    return this.requests.has(name);
  }

  program(columns: readonly Column[]): ColumnProgram {
    const { marked, draw, stage } = this.stage;
    if (draw.supply && columns.some(({ name }) => this.requests.get(name)!.when === 'line'))
      for (const caveat of caveatsOf(draw, stage)) this.notes.add(caveat);
    const key = JSON.stringify([this.mainPath, columns.map(({ name }) => name)]);
    const known = programs.get(marked) ?? programs.set(marked, new Map()).get(marked)!;
    if (!known.has(key))
      known.set(
        key,
        buildColumns(
          marked,
          columns.map(({ name }) => this.requests.get(name)!),
        ),
      );
    return known.get(key)!;
  }

  /** @param scalars As the program's table numbers them. */
  decode(program: ColumnProgram, columns: readonly Column[], scalars: readonly Scalars[]): Map<string, Cells> {
    if (scalars[0].includes(OUTCOMES.runaway))
      this.notes.add('Some invocations do not end within "loopLimit". Their variables and outputs are NULL.');
    const decoded = new Map<string, Uint8Array>();
    const flagged = (column: number, bit: number): Uint8Array => {
      const key = `${column} ${bit}`;
      if (decoded.has(key)) return decoded.get(key)!;
      const words = scalars[column];
      const known = new Uint8Array(words.length);
      for (let row = 0; row < known.length; row++) known[row] = (Math.round(words[row]) >> bit) & 1;
      return decoded.set(key, known).get(key)!;
    };
    const entries = program.values.map(({ type, firstColumn, flags }, index): [string, Cells] => [
      columns[index].name,
      {
        channels: scalars.slice(firstColumn, firstColumn + componentCount(type)),
        known: flags?.map(({ column, bit }) => flagged(column, bit)),
      },
    ]);
    return new Map(entries);
  }

  private variables(isShaded: boolean): Variable[] {
    const { marked } = this.stage;
    const outputs = usedOutputsOf(marked);
    return marked.shader.variables.filter((variable) => {
      const { storage, isBuiltin, isConst } = variable;
      if (storage === 'input') return !whyUnknown(this.stage, variable);
      return (
        isShaded &&
        (isBuiltin ? outputs.includes(variable) : storage === 'output' || (storage === 'global' && !isConst))
      );
    });
  }

  /** As in SQL, case matters only where two names differ in nothing else. `coord` is the paper's word for a position. */
  private global(name: string, isShaded: boolean): [string, ColumnRequest | undefined] {
    const { marked, stage } = this.stage;
    const [root] = /^\w*/.exec(name)!;
    const all = [
      ...this.variables(isShaded),
      ...marked.shader.variables.filter(({ storage, isBuiltin }) => storage === 'input' && !isBuiltin),
    ];
    const isPosition = (one: Variable): boolean =>
      isShaded
        ? one.name === 'gl_Position'
        : one.name === 'gl_Vertex' || (!one.isBuiltin && roleOf(one.name) === 'position');
    const variable =
      all.find((one) => one.name === root) ??
      all.find((one) => one.name.toLowerCase() === root.toLowerCase()) ??
      (stage === 'vertex' && root.toLowerCase() === 'coord' ? all.find(isPosition) : undefined);
    if (!variable) return [name, undefined];
    if (stage === 'vertex' && /^coord$/i.test(variable.name) && !isPosition(variable))
      this.notes.add(`${variable.name} is the shader's variable of that name, and may not be the position.`);
    const text = variable.name + name.slice(root.length);
    const access =
      text === variable.name && variable.type.kind === 'numeric'
        ? b.read(variable)
        : accessAt(marked, text, { ...marked.sites[0].origin, locals: undefined });
    return [text, { when: variable.storage === 'input' ? 'always' : 'end', access }];
  }
}

export function replaysOf({ table }: ColumnProgram): number {
  return Math.ceil(pagesFor(table, table.columns.length) / table.pagesPerReplay);
}
