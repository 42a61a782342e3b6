import { GlslError } from '../errors.js';
import { integerValue, type Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { BINARY_PRECEDENCE, foldIntegers, isBinaryOperator } from '../operators.js';
import type { Span } from '../source.js';

const UNARY: Readonly<Record<string, (value: number) => number>> = {
  '+': (value) => value,
  '-': (value) => -value | 0,
  '~': (value) => ~value,
  '!': (value) => Number(value === 0),
};

/**
 * Evaluates the integer expressions of a directive, one after another: `#if` has one, `#line` up to two.
 * GLSL ES forbids names that are not macros, where desktop GLSL reads them as 0. So does this, if `onUndefined` returns.
 */
export function evaluateIntegers(
  tokens: readonly Token[],
  directive: Span,
  onUndefined: (error: GlslError) => void,
): number[] {
  let index = 0;

  function operand(isLive: boolean, depth: number): number {
    const token = tokens[index++];
    if (!token) throw new GlslError('this directive ends where a value is needed.', directive);
    if (depth > LIMITS.nesting) throw new GlslError(`this nests more than ${LIMITS.nesting} deep.`, token.span);
    if (token.kind === 'word') {
      const message = `${token.text} is not defined. Test it with defined(), or add it to "defines".`;
      if (isLive) onUndefined(new GlslError(message, token.span, { kind: 'undeclared', name: token.text }));
      return 0;
    }
    if (Object.hasOwn(UNARY, token.text)) return UNARY[token.text](operand(isLive, depth + 1));
    if (token.text === '(') {
      const value = expression(0, isLive, depth + 1);
      if (tokens[index++]?.text !== ')') throw new GlslError('this "(" is never closed.', token.span);
      return value;
    }
    const value = integerValue(token.text);
    if (value === undefined) throw new GlslError(`a directive takes integers, not "${token.text}".`, token.span);
    return value | 0;
  }

  function expression(weakest: number, isLive: boolean, depth: number): number {
    let left = operand(isLive, depth);
    for (let token = tokens[index]; token && isBinaryOperator(token.text); token = tokens[index]) {
      const operator = token.text;
      if (BINARY_PRECEDENCE[operator] <= weakest) break;
      index++;
      const isDecided = (operator === '&&' && left === 0) || (operator === '||' && left !== 0);
      const right = expression(BINARY_PRECEDENCE[operator], isLive && !isDecided, depth + 1);
      if (isLive && right === 0 && (operator === '/' || operator === '%')) {
        throw new GlslError('this directive divides by zero.', token.span);
      }
      left = foldIntegers(operator, left, right) | 0;
    }
    return left;
  }

  const values = [expression(0, true, 0)];
  while (index < tokens.length) values.push(expression(0, true, 0));
  return values;
}
