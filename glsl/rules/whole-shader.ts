/** Rules that need all of a shader, or both stages. */
import type { Findings, Named, Occurrence } from '../analysis/findings.js';
import { GlslError } from '../errors.js';
import type { Shader } from '../shader.js';
import type { FunctionSymbol, Variable } from '../tree.js';
import { isBlock, typeName } from '../types.js';
import { isWebGl } from '../versions.js';

/** What the rules here need of a function's body, kept so that an edit elsewhere does not have to look through it again. */
export interface BodySummary {
  readonly uses: ReadonlySet<Named>;
  readonly calls: readonly (Occurrence & { named: FunctionSymbol })[];
}

export function summaryOf({ occurrences }: Findings): BodySummary {
  const uses = [...occurrences.values()].filter(({ isDeclaration }) => !isDeclaration);
  const calls = uses.filter(
    (use): use is BodySummary['calls'][number] => !use.possible && 'kind' in use.named && use.named.kind === 'function',
  );
  return { uses: new Set(uses.flatMap(({ named, possible }) => possible ?? [named])), calls };
}

export function* callFaults(bodies: ReadonlyMap<FunctionSymbol, BodySummary>): Generator<GlslError> {
  const states = new Map<FunctionSymbol, 'started' | 'finished'>();
  for (const root of bodies.keys()) {
    // The stack is ours, since a chain of calls may be as long as the file.
    const stack = states.has(root) ? [] : [{ symbol: root, next: 0 }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const call = bodies.get(top.symbol)!.calls.at(top.next++);
      states.set(top.symbol, call ? 'started' : 'finished');
      if (!call) stack.pop();
      else if (!bodies.has(call.named))
        yield new GlslError(`${call.named.name} is declared but has no body.`, call.token.span, {
          kind: 'undeclared',
          name: call.named.name,
        });
      else if (states.get(call.named) === 'started')
        yield new GlslError(`${call.named.name} calls itself, and GLSL has no recursion.`, call.token.span);
      else if (!states.has(call.named)) stack.push({ symbol: call.named, next: 0 });
    }
  }
}

export function* outputFaults({ variables, dialect }: Shader): Generator<GlslError> {
  const outputs = variables.filter(({ storage, isBuiltin }) => storage === 'output' && !isBuiltin);
  if (
    dialect.stage !== 'fragment' ||
    dialect.version.profile !== 'es' ||
    outputs.length < 2 ||
    outputs.some(({ span }) => span!.file.generated)
  )
    return;
  for (const { name, span, qualifiers = [] } of outputs)
    if (!qualifiers.join().includes('location'))
      yield new GlslError(`with several outputs, ${name} needs a layout(location = …).`, span!, { kind: 'stage' });
}

/** @param isUsed A fragment shader may declare an input that nothing gives, as long as it does not read it. */
export function* varyingFaults(
  own: Shader,
  other: Shader,
  otherName: string,
  isUsed: (variable: Variable) => boolean,
): Generator<GlslError> {
  const varyingsOf = ({ variables, dialect }: Shader): Variable[] =>
    variables.filter(
      // Blocks and varyings with a location do not go by their names.
      ({ storage, isBuiltin, block, type, qualifiers = [] }) =>
        !isBuiltin &&
        !block &&
        !isBlock(type) &&
        !qualifiers.join().includes('location') &&
        storage === (dialect.stage === 'vertex' ? 'output' : 'input'),
    );
  const describe = ({ type, qualifiers = [] }: Variable): string =>
    `${qualifiers.includes('flat') && isWebGl(own.dialect.version) ? 'flat ' : ''}${typeName(type)}`;
  for (const varying of varyingsOf(own)) {
    const { name, span } = varying;
    const partner = varyingsOf(other).find((candidate) => candidate.name === name);
    if (partner && describe(partner) !== describe(varying))
      yield new GlslError(`${name} is ${describe(varying)} here, but ${describe(partner)} in ${otherName}.`, span!);
    if (!partner && own.dialect.stage === 'fragment' && isUsed(varying))
      yield new GlslError(`${otherName} has no output ${name}.`, span!);
  }
}
