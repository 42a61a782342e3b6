/** Finds what `name:FILE:LINE@ITERATION#HIT` means in one shader. */
import { basename } from 'node:path';
import { sitesIn } from '../../../debugger/breakpoints/locate.js';
import { visibleLocals } from '../../../glsl/checker/scope.js';
import { GlslError } from '../../../glsl/errors.js';
import { endOf, startOf, type SourceFile } from '../../../glsl/source.js';
import type { Expression, Origin, Statement } from '../../../glsl/tree.js';
import { typeName } from '../../../glsl/types.js';
import {
  allExpressions,
  allStatements,
  rootExpressions,
  rootVariable,
  subexpressions,
  variablesWrittenBy,
} from '../../../glsl/walk.js';
import type { ColumnRequest } from '../../../glsl-instrument/columns.js';
import type { LoopSites, MarkedShader, Site } from '../../../glsl-instrument/sites.js';
import { nearestOf } from '../language/mistake.js';

const LINE_NAME = /^([^:]+):(?:(.+):)?(\d+)((?:@\d+)*)(?:#(\d+))?$/;
const MOST_NUMBER = 2 ** 30;

export const NOT_ITS_FILE = 'this stage has no code in';

/** Why a name is no column of this shader. */
export class NoColumn extends Error {}

/** A number, vector or matrix that is reached by fields and constant indices alone. */
export function accessAt({ shader }: MarkedShader, text: string, origin: Origin): Expression {
  let access: Expression;
  try {
    access = shader.checkExpressionAt(text, origin);
  } catch (error) {
    throw error instanceof GlslError ? new NoColumn(error.message) : error;
  }
  const isPlain = subexpressions(access).every(({ kind }) =>
    ['variable', 'field', 'swizzle', 'index', 'literal'].includes(kind),
  );
  if (!rootVariable(access) || !isPlain) throw new NoColumn(`${text} is not a variable.`);
  const { type } = access;
  if (type.kind === 'numeric') return access;
  const part = type.kind === 'struct' ? `.${type.fields[0].name}` : type.kind === 'array' && '[0]';
  throw new NoColumn(
    `${text} is ${typeName(type)}, ${part ? `so name a part of it, such as ${text}${part}` : 'which has no value'}.`,
  );
}

export class Lines {
  private readonly statements: ReadonlyMap<Origin | undefined, Statement>;
  private readonly files: readonly SourceFile[];
  private readonly mainPath: string;

  constructor(
    private readonly marked: MarkedShader,
    mainPath: string | undefined,
  ) {
    this.statements = new Map(
      marked.functions.flatMap(({ body }) => allStatements(body)).map((one) => [one.origin, one]),
    );
    this.files = [...new Set(marked.sites.map(({ origin }) => origin.span.file))].filter(({ generated }) => !generated);
    this.mainPath = mainPath ?? marked.shader.source.files[0].path;
  }

  /** Each variable at each line that writes it. */
  get names(): string[] {
    const names = this.marked.sites.flatMap(({ origin, kind, hasTest }) => {
      const statement = this.statements.get(origin);
      const { file } = origin.span;
      if (!statement || kind !== 'statement' || hasTest || statement.kind === 'loop' || file.generated) return [];
      const written = variablesWrittenBy(rootExpressions(statement).length > 0 ? allExpressions([statement]) : []);
      const place = `${file.path === this.mainPath ? '' : `${basename(file.path)}:`}${startOf(origin.span).line}`;
      return [...this.declaredAt(origin), ...written]
        .filter(({ type }) => type.kind === 'numeric')
        .map(({ name }) => `${name}:${place}`);
    });
    return [...new Set(names)];
  }

  request(name: string): ColumnRequest & { when: 'line' } {
    const [, text, file, number, loopsText, nth] = LINE_NAME.exec(name) ?? [];
    if (!text) throw new NoColumn(`${name} is not of the form name:LINE.`);
    const line = Number(number);
    const files = this.filesNamed(file);
    const place = `line ${line} of ${basename(files[0].path)}`;
    const all = files.flatMap((one) => sitesIn(this.marked, one));
    const sites = all
      .filter((site) => this.linesOf(site)[0] <= line && line <= this.linesOf(site)[1])
      .sort((a, b) => a.id - b.id);
    const elsewhere = (): string => {
      const same = this.names.filter((other) => other.startsWith(`${text}:`));
      const distance = (other: string): number => Math.abs(Number(other.split(':').at(-1)) - line);
      return same.length > 0 ? ` Did you mean "${same.sort((a, b) => distance(a) - distance(b))[0]}"?` : '';
    };
    if (sites.length === 0) {
      const [nearest] = all
        .map((site) => this.linesOf(site)[0])
        .sort((a, b) => Math.abs(a - line) - Math.abs(b - line));
      throw new NoColumn(
        `no statement that can run stands on ${place}.${elsewhere() || (nearest ? ` The nearest is on line ${nearest}.` : '')}`,
      );
    }
    const found = this.tapsAt(sites, text);
    if (found.length === 0) {
      const visible = [...visibleLocals(this.after(sites.at(-1)!).locals), ...this.marked.shader.variables].map(
        (one) => one.name,
      );
      const root = /^\w+/.exec(text)?.[0] ?? text;
      const alike = visible.find((other) => other.toLowerCase() === root.toLowerCase());
      if (alike && !visible.includes(root)) return this.request(alike + name.slice(root.length));
      if (visible.includes(root)) accessAt(this.marked, text, this.after(sites.at(-1)!));
      throw new NoColumn(`there is no variable ${root} at ${place}.${elsewhere() || nearestOf(root, visible)}`);
    }
    const numbers = loopsText.split('@').slice(1).map(Number);
    if ([...numbers, Number(nth ?? 1)].some((count) => count < 1 || count > MOST_NUMBER))
      throw new NoColumn('iterations and hits are counted from 1.');
    const { site: deepest } = found.reduce((a, b) => (b.site.loops.length >= a.site.loops.length ? b : a));
    const loops = this.loopsAround(deepest);
    if (numbers.length > loops.length) {
      const count =
        loops.length === 0 ? 'no loop' : loops.length === 1 ? 'only one loop' : `only ${loops.length} loops`;
      throw new NoColumn(
        `${place} is in ${count} for certain. For the nth time that it runs, write ${text}:${line}#${numbers.at(-1)}.`,
      );
    }
    const counted = loops.slice(loops.length - numbers.length);
    const taps = found.filter(({ site }) => counted.every((loop) => this.loopsAround(site).includes(loop)));
    // A loop's header runs with each of its tests.
    const first = sites.find(({ kind }) => kind === 'test') ?? sites[0];
    return {
      when: 'line',
      taps,
      iterations: counted.map((loop, at) => [loop, numbers[at]]),
      hit: nth === undefined ? undefined : [first, Number(nth)],
    };
  }

  private tapsAt(sites: readonly Site[], text: string): { site: Site; access: Expression }[] {
    const taps = sites
      .filter(
        (site) => site.kind !== 'increment' && (this.statements.get(site.origin)?.kind !== 'loop' || site.hasTest),
      )
      .flatMap((site) => {
        try {
          return [{ site, access: accessAt(this.marked, text, this.after(site)) }];
        } catch (error) {
          if (error instanceof NoColumn) return [];
          throw error;
        }
      });
    return taps.filter(({ access }) => access.type === taps.at(-1)!.access.type);
  }

  /** An `if`, a `switch` and a loop stand for their heads. */
  private linesOf({ origin }: Site): [first: number, last: number] {
    return [startOf(origin.span).line, endOf(origin.span).line];
  }

  private declaredAt(origin: Origin): ReturnType<typeof visibleLocals> {
    const statement = this.statements.get(origin);
    return statement?.kind === 'declare' ? statement.declarators.map(({ variable }) => variable) : [];
  }

  /** The site's place, with what it declares in scope. */
  private after({ origin, kind }: Site): Origin {
    const declared = kind === 'statement' ? this.declaredAt(origin) : [];
    return { ...origin, locals: declared.reduce((outer, symbol) => ({ symbol, outer }), origin.locals) };
  }

  /** Outermost first, and through the callers for as long as a function is called from one place. */
  private loopsAround(site: Site): LoopSites[] {
    const calls = this.marked.calls.filter(({ call }) => call.callee === site.function);
    return [...(calls.length === 1 ? this.loopsAround(calls[0].site) : []), ...site.loops];
  }

  /** A source that has no file of the user's goes by its program's name, with or without the code that follows that. */
  private filesNamed(name: string | undefined): SourceFile[] {
    const ending = `/${name?.replace(/^\.\//, '').replace(/^\//, '')}`;
    const matches = this.files.filter(({ path }) => {
      const plain = path.replaceAll('\\', '/');
      return name === undefined
        ? path === this.mainPath
        : [plain, plain.replace(/-[0-9a-f]{6}(?=\.\w+$)/, '')].some((one) => one.endsWith(ending));
    });
    const paths = [...new Set(matches.map(({ path }) => path))];
    if (paths.length === 1) return matches;
    if (paths.length > 1) throw new NoColumn(`${name} could be ${paths.join(' or ')}. Give more of its path.`);
    const known = this.files.map(({ path }) => basename(path));
    throw new NoColumn(`${NOT_ITS_FILE} ${name ?? basename(this.mainPath)}.${nearestOf(name ?? '', known)}`);
  }
}
