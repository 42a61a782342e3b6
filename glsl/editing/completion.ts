import type { Named } from '../analysis/findings.js';
import { usableKeywords } from '../builtins/keywords.js';
import { builtinOverloads, lookUp, visibleNames } from '../checker/scope.js';
import type { Token } from '../lexer.js';
import { codeOf, codeSpan, positionAt } from '../source.js';
import { numeric, type Type } from '../types.js';
import { typeKeywords } from '../builtins/type-table.js';
import type { Cursor } from './cursor.js';
import { declarationText, documentationOf, isLocal, kindOf, type NameKind } from './describe.js';
import { endsInComment } from './pieces.js';
import { has } from '../versions.js';

export interface Completion {
  readonly label: string;
  readonly kind: NameKind | 'keyword' | 'type' | 'file' | 'folder';
  readonly detail?: string;
  readonly documentation?: string;
  /** Lower comes first. */
  readonly rank: number;
}

export interface Completions {
  /** Where the text begins that a completion replaces. It ends at the cursor. */
  readonly start: number;
  readonly items: readonly Completion[];
}

/** Lists what an `#include` can name in a folder, as in `lib/`. */
export type IncludeLister = (folder: string, style: 'quotes' | 'angles') => Completion[];

const DIRECTIVES = 'define undef if ifdef ifndef elif else endif include version extension pragma error line';
/** Places, by the statement so far, where only a few words can stand. */
const FIXED_CHOICES: readonly [RegExp, string][] = [
  [/\blayout \(([^)]* ,)?$/, 'location std140 shared packed row_major column_major'],
  [/^precision$/, 'highp mediump lowp'],
  [/^precision \w+$/, 'float int sampler2D samplerCube sampler3D sampler2DArray sampler2DShadow'],
];
const RANKS = { local: 0, own: 1, builtin: 2, keyword: 3 };

const keywords = (words: readonly string[]): Completion[] =>
  words.map((label) => ({ label, kind: 'keyword', rank: RANKS.keyword }));

export function completionsAt(cursor: Cursor, listIncludes: IncludeLister): Completions {
  const { file, offset } = cursor;
  const { start: first } = codeSpan(file);
  const line = codeOf({
    file,
    start: Math.max(first, file.lineStarts[positionAt(file, offset).line - 1]),
    end: offset,
  });
  const include = /^\s*#\s*include\s*(["<])([^">]*\/|)([^">/]*)$/.exec(line);
  if (include)
    return {
      start: offset - include[3].length,
      items: listIncludes(include[2], include[1] === '"' ? 'quotes' : 'angles'),
    };
  const typed = /(?<!\w)\w*$/.exec(line)![0];
  const isSilent = /^\d/.test(typed) || endsInComment(codeOf({ file, start: first, end: offset }));
  const before = line.slice(0, line.length - typed.length);
  return {
    start: offset - typed.length,
    items: isSilent ? [] : (inDirective(before, cursor) ?? inCode(before, typed, cursor)),
  };
}

function inDirective(before: string, cursor: Cursor): Completion[] | undefined {
  const [, name, rest] = /^\s*#\s*(\w*)(.*)/.exec(before) ?? [];
  if (name === '') return keywords(DIRECTIVES.split(' '));
  if (name === 'version')
    return rest.trim() === ''
      ? keywords(['300 es', '100', '310 es', '320 es', '330 core', '450 core', '120'])
      : keywords(['es', 'core', 'compatibility']);
  if (name === 'extension') {
    const { extensions } = cursor.scope.globals.dialect.features;
    return keywords(rest.includes(':') ? ['enable', 'require', 'warn', 'disable'] : extensions);
  }
  if (name === undefined || (name === 'define' && rest.trim() !== '')) return undefined;
  if (!/^(if|elif|ifn?def|undef)$/.test(name)) return [];
  return [...macros(cursor), ...(/if$/.test(name) ? keywords(['defined']) : [])];
}

function inCode(before: string, typed: string, cursor: Cursor): Completion[] {
  const tokens = cursor.writtenBefore.slice(0, typed ? -1 : undefined);
  if (tokens.at(-1)?.text === '.') {
    const type = cursor.typeOf(operandAtEnd(tokens.slice(0, -1)));
    return type ? members(type, typed, cursor) : [];
  }
  const written = tokens.map(({ text }) => text).join(' ');
  const fixed = FIXED_CHOICES.find(([place]) => place.test(written));
  if (fixed) return keywords(fixed[1].split(' '));
  const scope = cursor.typingScope;
  const { dialect } = scope.globals;
  const types = typeKeywords(dialect.version);
  // After a number's point nothing is wanted, and after a type comes a new name.
  if (/[."<]$/.test(before) && (!typed || before.endsWith('.'))) return [];
  if (types.includes(tokens.at(-1)?.text ?? '') && /\w\s+$/.test(before)) return [];
  const localStructs = scope.globals.structs.filter(
    (struct) => isLocal(struct) && lookUp(scope, struct.name)[0] === struct,
  );
  const names = new Set([...visibleNames(scope), ...localStructs.map(({ name }) => name)]);
  return [
    ...[...names].flatMap((name) => {
      const meanings = [...lookUp(scope, name), ...builtinOverloads(scope, name)];
      return name.startsWith('shadertap') || !/^\w+$/.test(name)
        ? []
        : completionOf(meanings[0], cursor, meanings.length - 1);
    }),
    ...macros(cursor),
    ...types.map((label): Completion => ({ label, kind: 'type', rank: RANKS.builtin })),
    ...keywords([...usableKeywords(dialect).keys()]),
  ];
}

function macros(cursor: Cursor): Completion[] {
  return cursor.revision.analysis.source.macros.allAt(cursor.position).map((macro) => completionOf(macro, cursor));
}

function completionOf(named: Named, { revision, findings }: Cursor, others = 0): Completion {
  const kind = kindOf(named);
  const isBuiltin = /^(gl_|GL_|__)/.test(named.name) || (kind === 'function' && !('kind' in named));
  const more = kind === 'function' && others > 0 ? ` (+${others} more)` : '';
  return {
    label: named.name,
    kind,
    detail: (kind === 'struct' ? `struct ${named.name}` : declarationText(named, revision)) + more,
    documentation: documentationOf(named, findings),
    rank: isLocal(named) ? RANKS.local : isBuiltin ? RANKS.builtin : RANKS.own,
  };
}

/** The tokens of `a.b[i].c` or `f(x)` at the end of more. */
function operandAtEnd(tokens: readonly Token[]): Token[] {
  let start = tokens.length;
  for (let depth = 0; start > 0; start--) {
    const { kind, text } = tokens[start - 1];
    const isWord = kind === 'word';
    if (depth === 0) {
      const next = tokens[start]?.text ?? '.';
      const continues = /^[.([]$/.test(next)
        ? (isWord && !/^(return|else|do|case)$/.test(text)) || text === ']' || (text === ')' && next !== '(')
        : text === '.';
      if (!continues) break;
    }
    if (text === ')' || text === ']') depth++;
    if (text === '(' || text === '[') depth--;
  }
  return tokens.slice(start);
}

function members(type: Type, typed: string, cursor: Cursor): Completion[] {
  if (type.kind === 'struct') return type.fields.map((field) => completionOf(field, cursor));
  if (type.kind === 'array' && has(cursor.scope.globals.dialect.version, 'arrayValues'))
    return [{ label: 'length()', kind: 'function', detail: `int // ${type.length}`, rank: 0 }];
  if (type.kind !== 'numeric' || type.columns > 1 || type.rows === 1) return [];
  return ['xyzw', 'rgba', 'stpq'].flatMap((set, rank) => {
    const letters = [...set.slice(0, type.rows)];
    const runs = letters.flatMap((_, from) => letters.slice(from).map((__, more) => set.slice(from, from + more + 1)));
    // All 340 of a set would bury the usual ones, so the rest come as they are typed.
    const isBegun = typed.length > 0 && typed.length <= 4 && [...typed].every((letter) => letters.includes(letter));
    const next = isBegun ? [typed, ...letters.map((letter) => (typed + letter).slice(0, 4))] : [];
    return [...new Set([...runs, ...next])].map((label): Completion => ({
      label,
      kind: 'field',
      detail: numeric(type.scalar, label.length).name,
      rank,
    }));
  });
}
