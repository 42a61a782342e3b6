/** Expressions at the current stop, for every invocation. */
import { visibleLocals } from '../../glsl/checker/scope.js';
import { GlslError } from '../../glsl/errors.js';
import type { Expression, Variable } from '../../glsl/tree.js';
import { componentCount, containsSampler, typeName, type NumericType } from '../../glsl/types.js';
import { subexpressions, variablesIn } from '../../glsl/walk.js';
import * as b from '../../glsl-instrument/build.js';
import type { ProbePlace } from '../../glsl-instrument/probe.js';
import { substituteInExpression } from '../../glsl-instrument/rewriters/substitute-variables.js';
import { buildSurvey, type Survey } from '../../glsl-instrument/survey.js';
import type { Region } from '../../host-agent/protocol.js';
import { DebugError } from '../errors.js';
import type { Job } from '../job.js';
import type { Moment } from '../run/moment.js';
import type { Tile } from '../select/tiles.js';
import type { StageReplayer } from '../stage-replayer.js';
import { readTile, scan, type TableRequest, type TableTile } from './scan.js';
import { newColumn, paste, type Sheet } from './sheet.js';
import { footprintOf, readsMemory } from '../../glsl-instrument/sandbox.js';

/** A struct or an array shows this many of its numbers, vectors and matrices. */
const MOST_PARTS = 12;

/** A number, vector or matrix to survey. */
export interface Subject {
  readonly name: string;
  readonly expression: Expression;
}

export interface NamedSurvey extends TableRequest {
  readonly program: Survey;
  readonly names: readonly string[];
}

export function partsOf(name: string, expression: Expression): Subject[] {
  const { type } = expression;
  if (type.kind === 'numeric') return [{ name, expression }];
  const parts =
    type.kind === 'struct'
      ? type.fields.flatMap((field) => partsOf(`${name}.${field.name}`, b.field(expression, field)))
      : b
          .range(type.kind === 'array' ? Math.min(type.length, MOST_PARTS) : 0)
          .flatMap((index) => partsOf(`${name}[${index}]`, b.element(expression, index)));
  return parts.slice(0, MOST_PARTS);
}

export function localSubjects({ frames }: Moment): Subject[] {
  return visibleLocals(frames.at(-1)!.site.origin.locals)
    .filter(({ type }) => !containsSampler(type))
    .flatMap((local) => partsOf(local.name, b.read(local)));
}

/** Reads text as an expression of the innermost frame. */
export function readExpression(moment: Moment, text: string): Expression {
  const { shader } = moment.replayer.stage.marked;
  try {
    const expression = shader.checkExpressionAt(text, moment.frames.at(-1)!.site.origin);
    shader.reachableFrom(shader.calledBy(subexpressions(expression)));
    const unknown = [...variablesIn(subexpressions(expression))].find((variable) =>
      moment.constants.whyUnknown(variable),
    );
    if (unknown) throw new DebugError(`${unknown.name} has no value: ${moment.constants.whyUnknown(unknown)}.`);
    if (readsMemory(footprintOf([expression], shader)))
      throw new DebugError(
        'This reads memory that invocations share, so it can be shown only for one of them. Read it into a local first.',
      );
    return withPassedSamplers(expression, moment, moment.frames.length - 1);
  } catch (error) {
    throw error instanceof GlslError ? new DebugError(error.message) : error;
  }
}

/** A sampler cannot be copied, but along one call path a parameter is always the same uniform. */
function withPassedSamplers(expression: Expression, moment: Moment, frame: number): Expression {
  if (frame === 0) return expression;
  const { call } = moment.frames[frame - 1].call!;
  const { parameters } = moment.replayer.stage.marked.shader.definition(call.callee);
  const passed = parameters.flatMap((parameter, index): [Variable, Expression][] =>
    containsSampler(parameter.type) ? [[parameter, withPassedSamplers(call.args[index], moment, frame - 1)]] : [],
  );
  return substituteInExpression(expression, new Map(passed));
}

export async function surveyAt(
  moment: Moment,
  subjects: readonly Subject[],
  place: ProbePlace = moment.place,
): Promise<NamedSurvey> {
  const { marked, draw } = moment.replayer.stage;
  const program = buildSurvey(
    marked,
    place,
    subjects.map(({ expression }) => expression),
    draw.hasMipmaps,
  );
  return {
    program,
    names: subjects.map(({ name }) => name),
    uniforms: { [program.iterationsUniform!]: (await moment.iterations()).flat() },
  };
}

/** One expression over the whole frame, or over all vertices. */
export async function watchImage(moment: Moment, text: string, job: Job = {}): Promise<Sheet> {
  const expression = readExpression(moment, text);
  if (expression.type.kind !== 'numeric') {
    throw new DebugError(
      `${text} is ${typeName(expression.type)}. An image needs a number, a vector or a matrix: choose a part of it.`,
    );
  }
  return wholeSheet(
    moment.replayer.stage,
    await surveyAt(moment, [{ name: text, expression }]),
    job,
    `Computing ${text}`,
  );
}

export function wholeRegion({ stage, draw, count }: StageReplayer): Region {
  return stage !== 'fragment'
    ? { x: 0, y: 0, width: count, height: 1 }
    : { x: 0, y: 0, width: draw.size[0], height: draw.size[1] };
}

export async function wholeSheet(stage: StageReplayer, survey: NamedSurvey, job: Job, title: string): Promise<Sheet> {
  const region = wholeRegion(stage);
  const size = region.width * region.height;
  const status = new Uint8Array(size);
  const columns = survey.program.table.columns.map(({ scalar }, column) => newColumn(scalar, column === 0 ? 0 : size));
  for await (const part of scan(stage, survey, job, title)) {
    paste(status, region, part.status, part.tile.region);
    for (let column = 1; column < columns.length; column++)
      paste(columns[column], region, part.columns[column], part.tile.region);
  }
  return sheetOf(survey, region, { status, columns });
}

export async function tileSheet(stage: StageReplayer, survey: NamedSurvey, tile: Tile): Promise<Sheet> {
  return sheetOf(survey, tile.region, await readTile(stage, survey, tile));
}

export function sheetOf(
  { program, names }: NamedSurvey,
  region: Region,
  { status, columns }: Omit<TableTile, 'tile'>,
): Sheet {
  const series = program.values.map(({ type, firstColumn, undefinedColumn }, index) => ({
    name: names[index],
    type: { name: type.name, scalar: type.scalar },
    channels: columns.slice(firstColumn, firstColumn + componentCount(type)),
    undefinedBits: undefinedColumn === undefined ? undefined : (columns[undefinedColumn] as Float32Array),
  }));
  return { region, status, series };
}

/** The watches, then the locals that they do not repeat, up to a number of scalars. Also says what was left out. */
export function watchesAndLocals(
  moment: Moment,
  watches: readonly string[],
  mostScalars: number,
): { subjects: Subject[]; notes: string[] } {
  const notes: string[] = [];
  const watched = watches.flatMap((text) => {
    try {
      return partsOf(text, readExpression(moment, text));
    } catch (error) {
      if (!(error instanceof DebugError)) throw error;
      notes.push(`${text}: ${error.message}`);
      return [];
    }
  });
  const all = [...new Map([...watched, ...localSubjects(moment)].map((subject) => [subject.name, subject])).values()];
  let scalars = 0;
  const subjects = all.filter(
    ({ expression }) => (scalars += componentCount(expression.type as NumericType)) <= mostScalars,
  );
  if (subjects.length < all.length)
    notes.push(`${all.length - subjects.length} more locals are left out. Add them to Watch to see them.`);
  return { subjects, notes };
}
