/** Where each kind of statement may stand. */
import { constantInteger, isConstant } from '../checker/constants.js';
import { floated, floatFix } from '../checker/conversions.js';
import { BROKEN } from '../checker/observer.js';
import type { Dialect } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Span } from '../source.js';
import type { FunctionDefinition, Statement } from '../tree.js';
import { INT, isSameType, typeName, UINT, VOID } from '../types.js';
import { allStatements } from '../walk.js';
import { has, type Version } from '../versions.js';

interface Place {
  readonly isInLoop: boolean;
  readonly isInSwitch: boolean;
}

/** @param name Where the function's name is. */
export function* statementFaults(
  { symbol, body }: FunctionDefinition,
  name: Span,
  { stage, version }: Dialect,
): Generator<GlslError> {
  const { returnType } = symbol;
  const statements = allStatements(body);
  if (returnType !== VOID && !statements.some(({ kind }) => kind === 'return'))
    yield new GlslError(`${symbol.name} must return ${typeName(returnType)}, but has no return statement.`, name, {
      kind: 'absent',
    });
  for (const statement of statements) {
    const span = statement.origin?.span;
    if (statement.kind === 'discard' && stage !== 'fragment')
      yield new GlslError('only a fragment shader can discard.', span!, { kind: 'stage' });
    if (statement.kind === 'switch') yield* switchFaults(statement, version);
    // A piece of a function's body does not know what the function returns.
    if (statement.kind !== 'return' || statement.value === BROKEN || name.file.generated) continue;
    const { value } = statement;
    if (value ? returnType === VOID || !isSameType(value.type, returnType) : returnType !== VOID) {
      const message = `${symbol.name} returns ${typeName(returnType)}, and this ${value ? `is ${typeName(value.type)}` : 'gives no value'}.`;
      yield new GlslError(
        message,
        value?.span ?? span!,
        value && floated(value.type) === returnType ? floatFix([value]) : {},
      );
    }
  }
  yield* placementFaults(body, { isInLoop: name.file.generated, isInSwitch: false });
}

function* placementFaults(body: readonly Statement[], place: Place, takesLabels = false): Generator<GlslError> {
  for (const statement of body) {
    const { kind, origin } = statement;
    if (kind === 'case' && !takesLabels)
      yield new GlslError('a label must stand directly inside a switch.', origin!.span);
    if (kind === 'break' && !place.isInLoop && !place.isInSwitch)
      yield new GlslError('break must be inside a loop or a switch.', origin!.span);
    if (kind === 'continue' && !place.isInLoop) yield new GlslError('continue must be inside a loop.', origin!.span);
    if (kind === 'block') yield* placementFaults(statement.body, place);
    if (kind === 'if') yield* placementFaults([...statement.whenTrue, ...statement.whenFalse], place);
    if (kind === 'loop') yield* placementFaults(statement.body, { ...place, isInLoop: true });
    if (kind === 'switch') yield* placementFaults(statement.body, { ...place, isInSwitch: true }, true);
  }
}

function* switchFaults(
  { selector, body, origin }: Statement & { kind: 'switch' },
  version: Version,
): Generator<GlslError> {
  if (selector === BROKEN) return;
  if (selector.type !== INT && selector.type !== UINT)
    yield new GlslError(`a switch takes an int or a uint, and this is ${typeName(selector.type)}.`, selector.span!);
  const [first, last] = [body.at(0), body.at(-1)];
  if (first && first.kind !== 'case')
    yield new GlslError('a switch must begin with a label.', (first.origin ?? origin!).span);
  if (last?.kind === 'case') yield new GlslError('the last label needs a statement after it.', last.origin!.span);
  const seen = new Set<number | 'default'>();
  for (const label of body.filter((statement) => statement.kind === 'case')) {
    const { value } = label;
    if (value === BROKEN) continue;
    const key = value ? constantInteger(value) : 'default';
    if (
      value &&
      (!(
        value.type === selector.type ||
        (has(version, 'unsignedConversions') && (value.type === INT || value.type === UINT))
      ) ||
        !isConstant(value))
    )
      yield new GlslError(`a label here must be a constant ${typeName(selector.type)}.`, value.span!);
    else if (key !== undefined && seen.has(key))
      yield new GlslError('this switch already has this label.', label.origin!.span);
    if (key !== undefined) seen.add(key);
  }
}
