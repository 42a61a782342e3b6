/** Markers stand for sites in the tree until an instrumentation puts its own code in their place. */
import type { Expression, FunctionSymbol, Statement } from '../glsl/tree.js';
import { BOOL } from '../glsl/types.js';
import { mapExpressions, mapStatements } from '../glsl/walk.js';
import * as b from './build.js';
import { asExpression } from './rewriters/outline-statements.js';
import type { Site } from './sites.js';

const REACHED: FunctionSymbol = b.defineFunction('reached', BOOL, [], []);
const TESTED: FunctionSymbol = b.defineFunction('tested', BOOL, [], []);

export function marker(site: Site): Expression {
  return b.call(REACHED, site.id);
}

/** Wraps the test that a site evaluates. */
export function testMarker(site: Site, test: Expression): Expression {
  return { ...b.call(TESTED, site.id, test), type: test.type };
}

function siteId(node: Expression, kind: FunctionSymbol): number | undefined {
  return node.kind === 'call' && node.callee === kind && node.args[0].kind === 'literal'
    ? Number(node.args[0].text)
    : undefined;
}

/** The id of the site that a node marks, if it is a marker. */
export function markedSite(node: Expression): number | undefined {
  return siteId(node, REACHED);
}

export interface MarkerExpansion {
  reached(siteId: number): Statement[];
  tested?(siteId: number, test: Expression): Expression;
}

/** With no expansion, the markers are just removed. */
export function expandMarkers(
  body: readonly Statement[],
  expansion: MarkerExpansion = { reached: () => [] },
): Statement[] {
  const withoutStatementMarkers = mapStatements(body, (statement) => {
    const id = statement.kind === 'expression' ? markedSite(statement.expression) : undefined;
    return id === undefined ? statement : expansion.reached(id);
  });
  return mapExpressions(withoutStatementMarkers, (node) => {
    const reached = markedSite(node);
    if (reached !== undefined) return asExpression(expansion.reached(reached));
    const tested = siteId(node, TESTED);
    if (tested === undefined || node.kind !== 'call') return node;
    return expansion.tested?.(tested, node.args[1]) ?? node.args[1];
  });
}
