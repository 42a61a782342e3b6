import type { Expression, LoopClause, Statement, Variable } from './tree.js';

type Transform = (expression: Expression) => Expression;

/** Rebuilds a node from its transformed operands, which are visited in the order of the text. */
export function mapOperands(node: Expression, transform: Transform): Expression {
  switch (node.kind) {
    case 'literal':
    case 'variable':
      return node;
    case 'field':
    case 'swizzle':
    case 'length':
      return { ...node, object: transform(node.object) };
    case 'index':
      return { ...node, object: transform(node.object), index: transform(node.index) };
    case 'unary':
      return { ...node, operand: transform(node.operand) };
    case 'update':
      return { ...node, target: transform(node.target) };
    case 'binary':
      return { ...node, left: transform(node.left), right: transform(node.right) };
    case 'assign':
      return { ...node, target: transform(node.target), value: transform(node.value) };
    case 'ternary': {
      const [condition, whenTrue, whenFalse] = [node.condition, node.whenTrue, node.whenFalse].map((e) => transform(e));
      return { ...node, condition, whenTrue, whenFalse };
    }
    case 'sequence':
      return { ...node, items: node.items.map((item) => transform(item)) };
    case 'construct':
    case 'builtin':
    case 'call':
      return { ...node, args: node.args.map((argument) => transform(argument)) };
  }
}

export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'literal':
    case 'variable':
      return [];
    case 'field':
    case 'swizzle':
    case 'length':
      return [node.object];
    case 'index':
      return [node.object, node.index];
    case 'unary':
      return [node.operand];
    case 'update':
      return [node.target];
    case 'binary':
      return [node.left, node.right];
    case 'assign':
      return [node.target, node.value];
    case 'ternary':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'sequence':
      return node.items;
    case 'construct':
    case 'builtin':
    case 'call':
      return node.args;
  }
}

/** Transforms every node, operands first. */
export function mapExpression(node: Expression, transform: Transform): Expression {
  const operands = operandsOf(node);
  const mapped = operands.map((operand) => mapExpression(operand, transform));
  // Most rewrites touch few nodes, and the rest need no copy.
  const isSame = mapped.every((operand, index) => operand === operands[index]);
  return transform(isSame ? node : mapOperands(node, () => mapped.shift()!));
}

/** A node and all below it, operands first. */
export function subexpressions(node: Expression): Expression[] {
  return collect(node, []);
}

function collect(node: Expression, nodes: Expression[]): Expression[] {
  for (const operand of operandsOf(node)) collect(operand, nodes);
  nodes.push(node);
  return nodes;
}

export interface PartTransforms {
  readonly expression?: Transform;
  readonly body?: (statements: readonly Statement[]) => readonly Statement[];
}

/** Rebuilds a statement from its transformed expressions and bodies. A `for`'s init counts as expressions. */
export function mapParts(statement: Statement, transforms: PartTransforms): Statement {
  const { expression = (same): Expression => same, body = (same): readonly Statement[] => same } = transforms;
  const clause = (part?: LoopClause): LoopClause | undefined =>
    part && { ...part, expression: expression(part.expression) };
  switch (statement.kind) {
    case 'block':
      return { ...statement, body: body(statement.body) };
    case 'declare': {
      const declarators = statement.declarators.map(({ variable, initializer }) => ({
        variable,
        initializer: initializer && expression(initializer),
      }));
      return { ...statement, declarators };
    }
    case 'expression':
      return { ...statement, expression: expression(statement.expression) };
    case 'if': {
      const condition = expression(statement.condition);
      return { ...statement, condition, whenTrue: body(statement.whenTrue), whenFalse: body(statement.whenFalse) };
    }
    case 'switch':
      return { ...statement, selector: expression(statement.selector), body: body(statement.body) };
    case 'case':
    case 'return':
      return { ...statement, value: statement.value && expression(statement.value) };
    case 'loop':
      return {
        ...statement,
        init: statement.init && mapParts(statement.init, transforms),
        test: clause(statement.test),
        increment: clause(statement.increment),
        body: body(statement.body),
      };
    case 'break':
    case 'continue':
    case 'discard':
      return statement;
  }
}

/** Replaces every statement with any number of statements, inner ones first. */
export function mapStatements(
  statements: readonly Statement[],
  transform: (statement: Statement) => Statement | readonly Statement[],
): Statement[] {
  return statements.flatMap((statement) =>
    transform(mapParts(statement, { body: (inner) => mapStatements(inner, transform) })),
  );
}

/** Transforms every expression node in a body. */
export function mapExpressions(statements: readonly Statement[], transform: Transform): Statement[] {
  return mapStatements(statements, (statement) =>
    mapParts(statement, { expression: (root) => mapExpression(root, transform) }),
  );
}

export function allStatements(statements: readonly Statement[]): Statement[] {
  const found: Statement[] = [];
  const body = (inner: readonly Statement[]): readonly Statement[] => {
    for (const statement of inner) {
      found.push(statement);
      mapParts(statement, { body });
    }
    return inner;
  };
  body(statements);
  return found;
}

/** The expressions that a statement evaluates itself, without those of its bodies. */
export function rootExpressions(statement: Statement): Expression[] {
  const roots: Expression[] = [];
  mapParts(statement, { expression: (root) => (roots.push(root), root) });
  return roots;
}

export function allExpressions(statements: readonly Statement[]): Expression[] {
  return allStatements(statements)
    .flatMap(rootExpressions)
    .reduce((nodes: Expression[], root) => collect(root, nodes), []);
}

/** The variable that a chain of fields, indices and swizzles starts from. */
export function rootVariable(node: Expression): Variable | undefined {
  if (node.kind === 'variable') return node.variable;
  const isAccess = node.kind === 'field' || node.kind === 'swizzle' || node.kind === 'index';
  return isAccess ? rootVariable(node.object) : undefined;
}

/** The operands that this node itself writes to. */
export function writtenOperands(node: Expression): Expression[] {
  if (node.kind === 'assign' || node.kind === 'update') return [node.target];
  if (node.kind !== 'call' && node.kind !== 'builtin') return [];
  return node.args.filter((_, index) => (node.callee.directions[index] ?? 'in') !== 'in');
}

export function variablesIn(nodes: readonly Expression[]): Set<Variable> {
  return new Set(nodes.filter((node) => node.kind === 'variable').map(({ variable }) => variable));
}

export function variablesWrittenBy(nodes: readonly Expression[]): Set<Variable> {
  return new Set(nodes.flatMap(writtenOperands).flatMap((target) => rootVariable(target) ?? []));
}
