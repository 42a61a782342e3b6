/** What each invocation of a geometry shader emits: figure 4 of Strengert, Klein and Ertl. */
import type { Shader } from '../../glsl/shader.js';
import * as b from '../../glsl-instrument/build.js';
import { buildEmissionSurvey, EMISSION_FACTS } from '../../glsl-instrument/emissions.js';
import { usedOutputsOf } from '../../glsl-instrument/outputs.js';
import type { ProbePlace } from '../../glsl-instrument/probe.js';
import type { PrimitiveMode } from '../../host-agent/protocol.js';
import type { Moment } from '../run/moment.js';
import { numberedTile, type Tile } from '../select/tiles.js';
import type { StageReplayer } from '../stage-replayer.js';
import { isDefined, STATUS, valueText, type Series, type Sheet } from './sheet.js';
import { partsOf, tileSheet, watchesAndLocals, type Subject } from './survey.js';

/** Invocations that are shown at once. */
const PAGE = 16;
const MOST_SCALARS = 48;

export interface EmittedVertex {
  /** How many strips had been ended before it. */
  readonly primitive: number;
  readonly stream: number;
  /** Whether it is emitted only after the place. */
  readonly isPending: boolean;
  /** Its values are at `row` in these, one for each subject. */
  readonly series: readonly Series[];
  readonly row: number;
}

export interface Emitter<Vertex = EmittedVertex> {
  readonly index: number;
  readonly name: string;
  readonly reachesPlace: boolean;
  readonly vertices: readonly Vertex[];
}

export interface ShownVertex extends Pick<EmittedVertex, 'primitive' | 'stream' | 'isPending'> {
  readonly values: readonly string[];
  /** After the division by w, if it is known and in front of the eye. */
  readonly point?: readonly [number, number];
}

export interface Emissions {
  readonly total: number;
  readonly pageSize: number;
  readonly mode: PrimitiveMode;
  readonly columns: readonly string[];
  readonly emitters: readonly Emitter<ShownVertex>[];
  readonly notes: readonly string[];
}

export function outputPrimitiveOf({ layout }: Shader): { mode: PrimitiveMode; corners: number } {
  if (layout.out.has('triangle_strip')) return { mode: 'triangles', corners: 3 };
  return layout.out.has('line_strip') ? { mode: 'lines', corners: 2 } : { mode: 'points', corners: 1 };
}

export async function emissionsOf(
  stage: StageReplayer,
  tile: Tile,
  place: ProbePlace,
  subjects: readonly Subject[],
  iterations: readonly number[],
): Promise<Emitter[]> {
  const program = buildEmissionSurvey(
    stage.marked,
    place,
    subjects.map(({ expression }) => expression),
  );
  const survey = {
    program,
    names: [...EMISSION_FACTS, ...subjects.map(({ name }) => name)],
    uniforms: { [program.iterationsUniform!]: iterations },
  };
  const sheetAt = (nth: number): Promise<Sheet> =>
    tileSheet(stage, { ...survey, search: { low: 0, high: -1, after: 0, until: 0, nth } }, tile);
  const fact = ({ series }: Sheet, name: (typeof EMISSION_FACTS)[number], row: number): number =>
    series[EMISSION_FACTS.indexOf(name)].channels[0][row];
  const first = await sheetAt(1);
  // The driver drops those past the declared number.
  const countAt = (row: number): number =>
    Math.min(fact(first, 'count', row), stage.marked.shader.layout.out.get('max_vertices') ?? Infinity);
  const rows = b.range(tile.region.width);
  const most = rows.reduce((greatest, row) => Math.max(greatest, countAt(row)), 1);
  const sheets = [first, ...(await Promise.all(b.range(most - 1).map((index) => sheetAt(index + 2))))];
  return rows.map((row) => ({
    index: tile.region.x + row,
    name:
      stage.numbering.nameOf(tile.region.x + row) +
      (first.status[row] === STATUS.unfinished ? ', which does not end' : ''),
    reachesPlace: fact(first, 'reachesPlace', row) !== 0,
    vertices: sheets.slice(0, countAt(row)).map((sheet) => ({
      primitive: fact(sheet, 'primitive', row),
      stream: fact(sheet, 'stream', row),
      isPending: fact(sheet, 'isAfterPlace', row) !== 0,
      series: sheet.series.slice(EMISSION_FACTS.length),
      row,
    })),
  }));
}

/** The page of invocations that has `index`, with the outputs, watches and locals as they were at each emission. */
export async function emissionsAt(moment: Moment, watches: readonly string[], index: number): Promise<Emissions> {
  const { stage } = moment.replayer;
  const outputs = usedOutputsOf(stage.marked).flatMap((output) => partsOf(output.name, b.read(output)));
  const { subjects: watched, notes } = watchesAndLocals(moment, watches, MOST_SCALARS);
  const position = outputs.filter(({ name }) => name === 'gl_Position');
  const subjects = [
    ...new Map([...position, ...watched, ...outputs].map((subject) => [subject.name, subject])).values(),
  ];
  const first = Math.floor(Math.min(index, stage.count - 1) / PAGE) * PAGE;
  const tile = numberedTile(stage, first, Math.min(PAGE, stage.count - first));
  const emitters = await emissionsOf(stage, tile, moment.place, subjects, (await moment.iterations()).flat());
  const shown = ({ series, row, ...rest }: EmittedVertex): ShownVertex => {
    const [x, y, , w] =
      position.length > 0 && [0, 1, 3].every((channel) => isDefined(series[0], channel, row))
        ? series[0].channels.map((values) => values[row])
        : [];
    return {
      ...rest,
      values: series.map((one) => valueText(one, row)),
      point: w > 0 && Number.isFinite(x + y) ? [x / w, y / w] : undefined,
    };
  };
  return {
    ...{ total: stage.count, pageSize: PAGE, mode: outputPrimitiveOf(stage.marked.shader).mode, notes },
    columns: subjects.map(({ name }) => name),
    emitters: emitters.map((emitter) => ({ ...emitter, vertices: emitter.vertices.map(shown) })),
  };
}
