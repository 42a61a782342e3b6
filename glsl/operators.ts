/** Higher binds tighter. */
// prettier-ignore
export const BINARY_PRECEDENCE = {
  '||': 4, '^^': 5, '&&': 6, '|': 7, '^': 8, '&': 9,
  '==': 10, '!=': 10, '<': 11, '>': 11, '<=': 11, '>=': 11,
  '<<': 12, '>>': 12, '+': 13, '-': 13, '*': 14, '/': 14, '%': 14,
} as const;

export type BinaryOperator = keyof typeof BINARY_PRECEDENCE;
export type UnaryOperator = '+' | '-' | '!' | '~';

export function isBinaryOperator(text: string): text is BinaryOperator {
  return Object.hasOwn(BINARY_PRECEDENCE, text);
}

const INTEGER_OPERATIONS: Record<BinaryOperator, (a: number, b: number) => number | boolean> = {
  '||': (a, b) => a !== 0 || b !== 0,
  '^^': (a, b) => (a !== 0) !== (b !== 0),
  '&&': (a, b) => a !== 0 && b !== 0,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => (a < 0 ? a >> b : a >>> b),
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': Math.imul,
  '/': (a, b) => Math.trunc(a / b),
  '%': (a, b) => a % b,
};

/** For directives and array sizes. The caller wraps the result to signed or unsigned 32 bits. */
export function foldIntegers(operator: BinaryOperator, a: number, b: number): number {
  return Number(INTEGER_OPERATIONS[operator](a, b));
}
