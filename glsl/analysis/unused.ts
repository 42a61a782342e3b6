import { GlslError } from '../errors.js';
import { HOLE } from '../lexer.js';
import { textOf } from '../source.js';
import type { Analysis, Body } from './analysis.js';
import type { Named, Occurrence } from './findings.js';
import type { Revision } from './revision.js';

const ENTRY_POINTS = ['main', 'mainImage', 'mainSound', 'mainVR', 'mainCubemap', 'transition'];

/** What holds of all but the function that is being edited, kept so that a keystroke does not go through it again. */
interface Rest {
  readonly without: unknown;
  readonly declarations: ReadonlyMap<Named, Occurrence>;
  readonly unused: readonly Occurrence[];
  /** Names that may be used where nothing is read. */
  readonly mentioned: ReadonlySet<string>;
}

const rests = new WeakMap<Analysis, Rest>();

/**
 * Outside functions only what the root file declares, and only in a whole shader: a library is for others to use.
 * @param isOpen Some of the shader's text is not there. It is the same for every revision of an analysis.
 */
export function unusedNames({ analysis, edited }: Revision, isOpen: boolean): GlslError[] {
  if (!rests.has(analysis) || rests.get(analysis)!.without !== edited?.symbol)
    rests.set(analysis, restOf(analysis, edited?.symbol, isOpen));
  const { declarations, unused, mentioned } = rests.get(analysis)!;
  const body = edited?.body;
  const all = body
    ? [...unused.filter(({ named }) => !body.uses.has(named)), ...unusedIn(body, analysis, declarations, isOpen)]
    : unused;
  return all
    .filter(
      ({ token }) =>
        !mentioned.has(token.text) && !token.definedAt && token.text !== HOLE && !token.span.file.generated,
    )
    .map(
      ({ token }) => new GlslError(`${token.text} is never used.`, token.span, { kind: 'unused', severity: 'hint' }),
    );
}

function restOf(analysis: Analysis, without: unknown, isOpen: boolean): Rest {
  const outside = [...analysis.outline.occurrences.values()];
  const declarations = new Map(outside.filter((one) => one.isDeclaration).map((one) => [one.named, one]));
  const bodies = analysis.shader.functions
    .filter((symbol) => symbol !== without)
    .map((symbol) => analysis.body(symbol));
  const used = new Set(outside.filter((one) => !one.isDeclaration).map(({ named }) => named));
  for (const { uses } of bodies) for (const named of uses) used.add(named);
  const globals = [...declarations.values()].filter(
    ({ named, span }) =>
      !isOpen &&
      span.file.path === analysis.root.path &&
      /^(global|uniform|input|function|struct)$/.test(kindOf(named)) &&
      !used.has(named),
  );
  return {
    without,
    declarations,
    unused: [...globals, ...bodies.flatMap((body) => unusedIn(body, analysis, declarations, isOpen))],
    mentioned: new Set([...ENTRY_POINTS, ...analysis.unreadNames.map(({ text }) => text)]),
  };
}

function unusedIn(
  { findings, definition, uses }: Body,
  analysis: Analysis,
  declarations: Rest['declarations'],
  isOpen: boolean,
): Occurrence[] {
  // What is missing may use them: an #include in the body, or the rest of the function.
  const [open, close] = analysis.bracesOf(definition.symbol);
  if (isOpen && (open.file.generated || /#\s*include|\$\{/.test(textOf({ ...open, end: close.end })))) return [];
  const locals = [...findings.occurrences.values()].filter((one) => one.isDeclaration && kindOf(one.named) === 'local');
  const parameters = definition.parameters.flatMap((parameter) => declarations.get(parameter) ?? []);
  return [...parameters, ...locals].filter(({ named }) => !uses.has(named));
}

function kindOf(named: Named): string {
  if (!('kind' in named) || (named.kind === 'struct' && named.declaredAs === 'block')) return '';
  return named.kind === 'variable' ? named.storage : named.kind;
}
