/** Counts, in every invocation, the executions of each segment and the look-ups of each sampler. */
import type { Expression, Variable } from '../glsl/tree.js';
import { containsSampler, INT, type Type } from '../glsl/types.js';
import { mapExpressions } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type TableProgram } from './channel.js';
import { expandMarkers } from './markers.js';
import { contain } from './probe.js';
import { bufferArguments } from './rewriters/buffer-arguments.js';
import type { MarkedShader } from './sites.js';

/** After the table's own first column come the segments, in order, and then the samplers. */
export interface CostCensus extends TableProgram {
  readonly samplers: readonly string[];
}

function samplerPaths(path: string, type: Type): string[] {
  if (type.kind === 'sampler') return [path];
  if (!containsSampler(type)) return [];
  if (type.kind === 'array')
    return b.range(type.length).flatMap((index) => samplerPaths(`${path}[${index}]`, type.element));
  return type.kind === 'struct'
    ? type.fields.flatMap((field) => samplerPaths(`${path}.${field.name}`, field.type))
    : [];
}

export function isLookUp(node: Expression): boolean {
  return (
    node.kind === 'builtin' && node.args[0]?.type.kind === 'sampler' && !/Size|Query|Samples/.test(node.callee.name)
  );
}

export function buildCostCensus(marked: MarkedShader): CostCensus {
  const { shader } = marked;
  const channel = new Channel(shader);
  const once = b.construct(INT, channel.isLive);
  const executions = marked.segments.map(() => b.zeroed('executions', INT));

  // Samplers are numbered. A function is told, through a global, the number of the one that each parameter holds.
  const samplers: string[] = [];
  const numbers = new Map<Variable, b.Operand>();
  for (const uniform of shader.variables.filter(({ type }) => containsSampler(type))) {
    numbers.set(uniform, samplers.length);
    samplers.push(...samplerPaths(uniform.name, uniform.type));
  }
  for (const parameter of marked.functions.flatMap(({ parameters }) => parameters)) {
    if (containsSampler(parameter.type)) numbers.set(parameter, b.fresh('sampler', INT));
  }
  const sizeOf = (type: Type): number => samplerPaths('', type).length;
  const numberOf = (node: Expression): b.Operand => {
    if (node.kind === 'index')
      return b.binary(numberOf(node.object), '+', b.binary(b.construct(INT, node.index), '*', sizeOf(node.type)));
    if (node.kind !== 'field' || node.object.type.kind !== 'struct')
      return numbers.get((node as Expression & { kind: 'variable' }).variable)!;
    const { fields } = node.object.type;
    const before = fields.slice(
      0,
      fields.findIndex(({ name }) => name === node.name),
    );
    return b.binary(numberOf(node.object), '+', sizeOf({ ...node.object.type, fields: before }));
  };
  const lookUps = samplers.map(() => b.zeroed('lookUps', INT));

  const tap = (node: Expression): Expression => {
    if (node.kind === 'builtin' && isLookUp(node)) {
      const number = numberOf(node.args[0]);
      const counts =
        typeof number === 'number'
          ? [b.assign(lookUps[number], once, '+')]
          : lookUps.map((counter, index) =>
              b.assign(counter, b.binary(once, '*', b.construct(INT, b.binary(number, '==', index))), '+'),
            );
      return b.sequence(...counts, node);
    }
    if (node.kind !== 'call' || !node.args.some(({ type }) => containsSampler(type))) return node;
    const passed = shader
      .definition(node.callee)
      .parameters.flatMap((parameter, index) =>
        numbers.has(parameter) ? [b.assign(numbers.get(parameter)!, numberOf(node.args[index]))] : [],
      );
    return bufferArguments(node, b.sequence(...passed));
  };

  const functions = marked.functions.map((definition) => {
    const counted = expandMarkers(contain(definition.body, channel), {
      reached: (id) =>
        marked.sites[id].offset === 0 ? [b.set(executions[marked.sites[id].segment.id], once, '+')] : [],
    });
    return { ...definition, body: mapExpressions(counted, tap) };
  });
  return {
    ...channel.instrumentTable([b.run(b.call(shader.main))], functions, [...executions, ...lookUps].map(b.read)),
    samplers,
  };
}
