/** Products and inverses, written out scalar by scalar. */
import { range } from '../../../glsl-instrument/build.js';
import { call, constant, type Expression } from './tree.js';
import { columnOf, componentwise, computed, describe, isMatrix, Misfit, partsOf, type Value } from './values.js';

export function sumOf(terms: readonly Expression[]): Expression {
  return terms.reduce((sum, term) => call('+', sum, term));
}

/** In doubles, so that the query adds no rounding of its own to speak of. */
export function times(a: Expression, b: Expression): Expression {
  return call('*', call('glsl_double', a), b);
}

export function dot(a: Value, b: Value): Expression {
  if (isMatrix(a) || describe(a) !== describe(b)) throw new Misfit(`${describe(a)} does not go with ${describe(b)}.`);
  return sumOf(partsOf(componentwise([a, b], times)));
}

export function transpose(matrix: Value): Value {
  if (!isMatrix(matrix)) throw new Misfit(`this takes a matrix, and not ${describe(matrix)}.`);
  const { rows, columns } = matrix.shape!;
  const parts = range(rows).flatMap((row) => range(columns).map((at) => matrix.parts![at * rows + row]));
  return computed(parts, { rows: columns, columns: rows });
}

/** As GLSL's `*` where one side is a matrix. A vector of three after a matrix of four columns is a point. */
export function product(a: Value, b: Value): Value {
  const left = isMatrix(a) ? a.shape! : { rows: 1, columns: a.shape!.rows };
  const isPoint = left.columns === 4 && !isMatrix(b) && b.shape!.rows === 3;
  const right = isPoint ? computed([...b.parts!, constant(1)]) : b;
  if (left.columns !== right.shape!.rows) throw new Misfit(`${describe(a)} cannot be multiplied by ${describe(b)}.`);
  const parts = range(right.shape!.columns).flatMap((at) =>
    range(left.rows).map((row) =>
      sumOf(
        columnOf(right.parts!, right.shape!, at).map((factor, inner) =>
          times(a.parts![inner * left.rows + row], factor),
        ),
      ),
    ),
  );
  return isMatrix(a) && isMatrix(b) ? computed(parts, { rows: left.rows, columns: b.shape!.columns }) : computed(parts);
}

function squareOf(matrix: Value): Expression[][] {
  const { shape, parts } = matrix;
  if (!shape || shape.rows !== shape.columns)
    throw new Misfit(`this takes a square matrix, and not ${describe(matrix)}.`);
  return range(shape.columns).map((at) => columnOf(parts!, shape, at));
}

function cofactor(columns: readonly Expression[][], column: number, row: number): Expression {
  const minor = expand(columns.toSpliced(column, 1).map((one) => one.toSpliced(row, 1)));
  return (column + row) % 2 === 0 ? minor : call('-', minor);
}

function expand(columns: readonly Expression[][]): Expression {
  if (columns.length === 1) return columns[0][0];
  return sumOf(columns[0].map((entry, row) => times(entry, cofactor(columns, 0, row))));
}

export function determinant(matrix: Value): Value {
  return { node: expand(squareOf(matrix)) };
}

export function inverse(matrix: Value): Value {
  const columns = squareOf(matrix);
  const whole = expand(columns);
  const parts = columns.flatMap((_, at) => columns.map((__, row) => call('/', cofactor(columns, row, at), whole)));
  return computed(parts, matrix.shape);
}
