/**
 * Finds the sites of a shader, groups them into segments, and puts a marker at each.
 *
 *   x = 1.0;            →   REACHED; x = 1.0;
 *   while (i < n) …     →   REACHED; while (REACHED, TESTED(i < n)) …
 *   return x * 2.0;     →   REACHED; result = x * 2.0; return result;
 */
import { isRestricted } from '../../glsl/dialect.js';
import type { Shader } from '../../glsl/shader.js';
import type {
  Expression,
  FunctionDefinition,
  FunctionSymbol,
  Loop,
  Origin,
  Statement,
  Variable,
} from '../../glsl/tree.js';
import { rootExpressions, subexpressions } from '../../glsl/walk.js';
import * as b from '../build.js';
import { marker, testMarker } from '../markers.js';
import type { CallSite, LoopSites, MarkedShader, Site } from '../sites.js';
import { tapRestrictedLoop } from './tap-restricted-loop.js';
import { answersInBuffer } from '../outlet.js';
import { withFingerprint } from './fingerprint.js';

interface Tables {
  readonly sites: Site[];
  readonly segments: { id: number; sites: Site[] }[];
  readonly calls: CallSite[];
  readonly results: Map<FunctionSymbol, Variable>;
}

/** @param entryName The function in which the user's code begins. */
export function markSites(shader: Shader, entryName = 'main'): MarkedShader {
  const symbols = shader.reachableFrom([shader.main]);
  const isUsers = (symbol: FunctionSymbol): boolean => !shader.spanOf(symbol).file.generated;
  const entry = symbols.find((symbol) => symbol.name === entryName) ?? shader.main;
  const tables: Tables = { sites: [], segments: [], calls: [], results: new Map() };
  const functions = symbols.map((symbol) => {
    const definition = shader.definition(symbol);
    if (symbol !== entry && !isUsers(symbol)) return definition;
    return new FunctionMarker(definition, symbol === entry, isRestricted(shader.dialect), tables).mark();
  });
  return {
    shader,
    entry,
    functions: answersInBuffer(shader.dialect.stage) ? withFingerprint(functions, shader.dialect) : functions,
    ...tables,
  };
}

class FunctionMarker {
  private open: Tables['segments'][number] | undefined;
  private loops: readonly LoopSites[] = [];

  constructor(
    private readonly definition: FunctionDefinition,
    private readonly isEntry: boolean,
    private readonly hasRestrictedLoops: boolean,
    private readonly tables: Tables,
  ) {}

  mark(): FunctionDefinition {
    const { symbol, end } = this.definition;
    if (symbol.returnType.kind !== 'void') {
      this.tables.results.set(symbol, b.fresh('result', symbol.returnType, { precision: symbol.returnPrecision }));
    }
    const sitesBefore = this.tables.sites.length;
    const body = this.statements(this.definition.body);
    // An empty function still needs one place to stop in.
    if (this.isEntry || this.tables.sites.length === sitesBefore) {
      body.push(this.markerFor(this.isEntry ? 'end' : 'statement', end!));
    }
    return { ...this.definition, body };
  }

  private statements(statements: readonly Statement[]): Statement[] {
    return statements.flatMap((statement) => this.statement(statement));
  }

  /** A body that control may skip or repeat shares no segment with its surroundings. */
  private branch(statements: readonly Statement[]): Statement[] {
    this.open = undefined;
    const marked = this.statements(statements);
    this.open = undefined;
    return marked;
  }

  private statement(statement: Statement): Statement[] {
    if (statement.kind === 'block') return [{ ...statement, body: this.statements(statement.body) }];
    if (statement.kind === 'loop') return this.loop(statement);
    if (statement.kind === 'case') {
      this.open = undefined;
      return [statement];
    }
    const hasTest = statement.kind === 'if' || statement.kind === 'switch';
    const site = this.addSite('statement', statement.origin!, rootExpressions(statement), { hasTest });
    const reached = b.run(marker(site));
    switch (statement.kind) {
      case 'declare':
      case 'expression':
        return [reached, statement];
      case 'if': {
        const [whenTrue, whenFalse] = [this.branch(statement.whenTrue), this.branch(statement.whenFalse)];
        return [reached, { ...statement, condition: testMarker(site, statement.condition), whenTrue, whenFalse }];
      }
      case 'switch':
        return [
          reached,
          { ...statement, selector: testMarker(site, statement.selector), body: this.branch(statement.body) },
        ];
      default: {
        const jump = this.jump(statement, site);
        this.open = undefined;
        return [reached, ...jump];
      }
    }
  }

  private jump(statement: Statement, { origin }: Site): Statement[] {
    if (statement.kind === 'discard') return [this.markerFor('discarded', origin), statement];
    if (statement.kind !== 'return') return [statement];
    // The end shows the variables that were in scope at this return, not those declared after it.
    const ending = this.isEntry ? [this.markerFor('end', { ...origin, span: this.definition.end!.span })] : [];
    const result = this.tables.results.get(this.definition.symbol);
    if (!result || !statement.value) return [...ending, statement];
    return [b.set(result, statement.value), ...ending, b.give(result)];
  }

  private loop(loop: Loop): Statement[] {
    const { form, init, test, increment } = loop;
    const entry = this.addSite('statement', loop.origin!, init ? rootExpressions(init) : [], { isSilent: !init });
    const outerLoops = this.loops;
    const sites = { form, entry } as { -readonly [Key in keyof LoopSites]: LoopSites[Key] };
    this.loops = [...outerLoops, sites];

    const condition = test?.declares ? b.assign(test.declares, test.expression) : (test?.expression ?? b.TRUE);
    this.open = undefined;
    sites.test = this.addSite('test', test?.origin ?? this.emptyTestOrigin(loop), [condition], { hasTest: true });
    const body = this.branch(loop.body);
    // An increment is a step only when there is something in it to step into.
    const step =
      increment && callsIn([increment.expression]).length > 0
        ? b.sequence(marker(this.addSite('increment', increment.origin!, [increment.expression])), increment.expression)
        : increment?.expression;
    if (step === increment?.expression) sites.silentIncrement = step;
    this.loops = outerLoops;

    const reached = b.run(marker(entry));
    if (this.hasRestrictedLoops) return [reached, ...tapRestrictedLoop({ ...loop, body }, sites.test)];
    return [
      reached,
      ...(init ? [init] : []),
      ...(test?.declares ? [b.declare(test.declares)] : []),
      {
        ...loop,
        init: undefined,
        test: { expression: b.sequence(marker(sites.test), testMarker(sites.test, condition)) },
        increment: step && { expression: step },
        body,
      },
    ];
  }

  /** `for (int i = 0;; i++)` has no text for its test, but still has `i` in scope there. */
  private emptyTestOrigin({ origin, init }: Loop): Origin {
    const declared = init?.kind === 'declare' ? init.declarators : [];
    const locals = declared.reduce((outer, { variable }) => ({ symbol: variable, outer }), origin!.locals);
    return { ...origin!, locals };
  }

  private markerFor(kind: Site['kind'], origin: Origin): Statement {
    return b.run(marker(this.addSite(kind, origin, [])));
  }

  private addSite(kind: Site['kind'], origin: Origin, evaluates: Expression[], traits: Partial<Site> = {}): Site {
    const { sites, segments, calls } = this.tables;
    if (!this.open) segments.push((this.open = { id: segments.length, sites: [] }));
    const segment = this.open;
    const ownCalls: CallSite[] = [];
    const site: Site = {
      id: sites.length,
      kind,
      origin,
      function: this.definition.symbol,
      loops: this.loops,
      isSilent: false,
      hasTest: false,
      calls: ownCalls,
      segment,
      offset: segment.sites.length,
      ...traits,
    };
    sites.push(site);
    segment.sites.push(site);
    for (const call of callsIn(evaluates)) ownCalls.push({ id: calls.length + ownCalls.length, site, call });
    calls.push(...ownCalls);
    // The callee's steps come next.
    if (ownCalls.length > 0) this.open = undefined;
    return site;
  }
}

function callsIn(expressions: readonly Expression[]): CallSite['call'][] {
  return expressions.flatMap(subexpressions).filter((node) => node.kind === 'call');
}
