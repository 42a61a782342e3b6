import type { Findings, Named, Occurrence } from '../analysis/findings.js';
import type { Revision } from '../analysis/revision.js';
import type { Token } from '../lexer.js';
import { holds, type Span } from '../source.js';
import type { Shader } from '../shader.js';
import { contains, innermostElement, type StructType, type Type } from '../types.js';
import { rootVariable, writtenOperands } from '../walk.js';
import type { Cursor } from './cursor.js';
import { declarationsOf, isLocal, isVariable, kindOf } from './describe.js';

export interface Reference {
  readonly span: Span;
  readonly role: 'declaration' | 'write' | 'read';
  /** Absent for a name in text that is not read, which only has the same spelling. */
  readonly occurrence?: Occurrence;
  readonly findings?: Findings;
}

/** What a name stands for, in a form that holds from one shader to another that includes the same file. */
export interface Target {
  readonly named: Named;
  /** Empty for a built-in. */
  readonly declarations: readonly Span[];
  /** The one with the body, where there are several. */
  readonly definition: Span | undefined;
  /** Set for what both stages must spell alike. */
  readonly sharedAs: string | undefined;
}

export function placeKey({ file, start }: Span): string {
  return `${start} ${file.path}`;
}

export function targetAt(cursor: Cursor): Target | undefined {
  const { revision } = cursor;
  const named = cursor.occurrence?.named;
  if (!named) return undefined;
  const near = declarationsOf(named, cursor.findings);
  const all = near.length > 0 || !isLocal(named) ? near : declarationsOf(named, revision.allFindings);
  const { shader } = revision.analysis;
  const body = shader.functions.find((symbol) => symbol === named);
  const declarations = all.map(({ span }) => revision.current(span));
  return {
    named,
    declarations,
    sharedAs: sharedAs(named, shader),
    definition: body ? revision.current(shader.outlineOf(body).name.span) : declarations.at(0),
  };
}

export interface Search {
  /** Places that are known to mean the target, besides its declarations. */
  readonly places?: Iterable<Span>;
  /** Where to look, if not everywhere. */
  readonly among?: readonly Findings[];
  /** The shader is the other stage of one that has the target, so a uniform or varying of that name is the same. */
  readonly isCompanion?: boolean;
}

/** Every place in one shader that means the target. */
export function referencesIn(revision: Revision, target: Target, search: Search = {}): Reference[] {
  const { among = revision.allFindings, isCompanion = false } = search;
  const places = new Set([...target.declarations, ...(search.places ?? [])].map(placeKey));
  const { name } = target.named;
  const all = among.flatMap((findings) =>
    [...findings.occurrences.values()]
      .filter(({ token, span }) => token.text === name && !revision.isStale(token.span) && !revision.isStale(span))
      .map((occurrence) => ({ occurrence, findings, span: revision.current(occurrence.span) })),
  );
  const isSame = ({ occurrence: { named, token, isDeclaration }, span }: (typeof all)[number]): boolean =>
    // A name in a macro's body may mean another thing at each use.
    (places.has(placeKey(span)) &&
      (isDeclaration || !token.definedAt || !isLocal(named)) &&
      isLocal(named) === isLocal(target.named)) ||
    (target.declarations.length === 0 && declarationsOf(named, among).length === 0) ||
    (isCompanion && target.sharedAs !== undefined && sharedAs(named, revision.analysis.shader) === target.sharedAs);
  const same = all.filter(isSame);
  // A macro that is defined again is the same to those that test for it.
  const isMacro = kindOf(target.named) === 'macro' && same.length > 0;
  const meanings = new Set(
    (isMacro ? all.filter(({ occurrence }) => kindOf(occurrence.named) === 'macro') : same).map(
      ({ occurrence }) => occurrence.named,
    ),
  );
  const found = all.filter(({ occurrence: { named, possible } }) =>
    [named, ...(possible ?? [])].some((one) => meanings.has(one)),
  );
  if (found.length === 0) return [];
  const written = writtenPlaces(
    found.map(({ findings }) => findings),
    meanings,
  );
  const read = new Set(all.map(({ span }) => placeKey(span)));
  return [
    ...found.map((one): Reference => {
      const { isDeclaration, token } = one.occurrence;
      return { ...one, role: isDeclaration ? 'declaration' : written.has(placeKey(token.span)) ? 'write' : 'read' };
    }),
    ...unreadLike(
      revision,
      target,
      found.map(({ span }) => span),
    )
      .filter((span) => !read.has(placeKey(span)))
      .map((span): Reference => ({ span, role: 'read' })),
  ];
}

/** Uniforms and varyings, their structs and blocks, and the fields of those. */
function sharedAs(named: Named, { variables, structs }: Shader): string | undefined {
  const shared = variables.filter(({ storage }) => /^(uniform|input|output)$/.test(storage));
  if (isVariable(named)) return shared.includes(named) ? named.name : undefined;
  const types = shared.map(({ type, block }) => block ?? type);
  const isBlock = (type: Type): type is StructType => type.kind === 'struct' && type.declaredAs === 'block';
  const owner = [...structs, ...types.map(innermostElement).filter(isBlock)].find(
    (struct) => struct === named || struct.fields.some((field) => field === named),
  );
  return owner && types.some((type) => contains(type, (part) => part === owner))
    ? `${owner.name} ${kindOf(named)} ${named.name}`
    : undefined;
}

/** For a template whose holes may bring the declaration: the uses of that name which nothing in it explains. */
export function unexplainedLike(revision: Revision, { named }: Target): Reference[] {
  const { tokens } = revision.analysis.shader.list;
  const isExplained = (token: Token): boolean => revision.allFindings.some(({ occurrences }) => occurrences.has(token));
  return tokens
    .filter(
      (token, index) =>
        token.text === named.name &&
        (tokens[index - 1]?.text === '.') === (kindOf(named) === 'field') &&
        !isExplained(token),
    )
    .map(({ span, definedAt }) => ({ span: definedAt ?? span, role: 'read' }));
}

function writtenPlaces(among: readonly Findings[], meanings: ReadonlySet<Named>): Set<string> {
  const targets = [...new Set(among)].flatMap(({ expressions }) => expressions.flatMap(writtenOperands));
  return new Set(targets.filter((node) => meanings.has(rootVariable(node)!)).map(({ span }) => placeKey(span!)));
}

/** In `#if` branches that are off, in conditions, and in macros that are never used, the spelling is all there is to go by. */
function unreadLike(revision: Revision, { named }: Target, known: readonly Span[]): Span[] {
  const { analysis } = revision;
  if ('kind' in named && named.kind === 'macroParameter') return [];
  const extents = analysis.shader.functions.map((symbol) => revision.current(analysis.shader.spanOf(symbol)));
  const isIn = (extent: Span, { file, start }: Span): boolean => holds(extent, file.path, start);
  const homes = extents.filter((extent) => known.some((span) => isIn(extent, span)));
  const isMember = ({ span: { file, start } }: Token): boolean =>
    /\.\s*$/.test(file.text.slice(Math.max(0, start - 40), start));
  const isDeclared = ({ span: { file, start } }: Token): boolean =>
    /\w\s+$/.test(file.text.slice(Math.max(0, start - 40), start));
  return [...analysis.unreadNames, ...(kindOf(named) === 'macro' ? analysis.outline.testedNames : [])]
    .filter((token) => token.text === named.name && !token.span.file.generated)
    .filter((token) => {
      const span = revision.current(token.span);
      const extent = extents.find((one) => isIn(one, span));
      if (kindOf(named) === 'macro') return true;
      if (kindOf(named) === 'field') return isMember(token) || (!extent && isDeclared(token));
      if (isMember(token)) return false;
      if (isLocal(named)) return extent !== undefined && homes.includes(extent);
      // A local of the same name hides it.
      const symbol = extent && analysis.shader.functions[extents.indexOf(extent)];
      const { findings, definition } = symbol ? revision.body(symbol) : {};
      const locals = [
        ...(definition?.parameters ?? []),
        ...[...(findings?.occurrences.values() ?? [])].map((one) => one.named).filter(isLocal),
      ];
      return !locals.some(({ name }) => name === named.name);
    })
    .map(({ span }) => revision.current(span));
}
