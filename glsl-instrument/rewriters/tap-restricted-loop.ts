/**
 * GLSL ES 1.00 allows nothing extra in a `for` header, so the test's marker goes inside the loop for each
 * test that passes, and after the loop for the one that fails. A copy of the index runs one increment ahead.
 *
 *   for (int i = 0; i < n; i++) { … }
 *   →  next = 0; broke = false;
 *      for (int i = 0; i < n; i++) { REACHED; next = i; next++; … broke = true; break; … }
 *      if (!broke) { int i = next; REACHED; }
 */
import { GlslError } from '../../glsl/errors.js';
import type { Expression, Loop, Statement } from '../../glsl/tree.js';
import { BOOL } from '../../glsl/types.js';
import { mapParts } from '../../glsl/walk.js';
import * as b from '../build.js';
import { marker, testMarker } from '../markers.js';
import type { Site } from '../sites.js';
import { substituteInExpression } from './substitute-variables.js';

export function tapRestrictedLoop(loop: Loop, test: Site): Statement[] {
  const [{ variable: index, initializer }] = loop.init?.kind === 'declare' ? loop.init.declarators : [{}];
  if (!index || !initializer || !loop.increment) {
    throw new GlslError('GLSL ES 1.00 allows only loops of the form for (int i = 0; i < n; i++).', loop.origin!.span);
  }
  const next = b.fresh('next', index.type, { precision: index.precision });
  const broke = b.fresh('broke', BOOL);
  const tested = (outcome: Expression): Statement[] => [b.run(marker(test)), b.run(testMarker(test, outcome))];
  const advance = [
    b.set(next, index),
    b.run(substituteInExpression(loop.increment.expression, new Map([[index, next]]))),
  ];

  const flagBreaks = (body: readonly Statement[]): Statement[] =>
    body.flatMap((statement) => {
      if (statement.kind === 'break') return [b.set(broke, b.TRUE), statement];
      return statement.kind === 'loop' ? statement : mapParts(statement, { body: flagBreaks });
    });

  return [
    b.set(next, initializer),
    b.set(broke, b.FALSE),
    { ...loop, body: [...tested(b.TRUE), ...advance, ...flagBreaks(loop.body)] },
    b.when(b.not(broke), b.declare(index, next), ...tested(b.FALSE)),
  ];
}
