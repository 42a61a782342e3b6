import { builtinOverloads, lookUp } from '../checker/scope.js';
import type { Token } from '../lexer.js';
import { isSameType, typeName, type NumericType, type Type } from '../types.js';
import { keywordType } from '../builtins/type-table.js';
import type { Cursor } from './cursor.js';
import { documentationOf, fieldLabels, parameterLabels } from './describe.js';
import { LATEST } from '../versions.js';

export interface Signature {
  /** What comes before the parenthesis. */
  readonly head: string;
  readonly parameters: readonly string[];
  readonly types?: readonly Type[];
  readonly documentation?: string;
}

export interface SignatureHelp {
  readonly signatures: readonly Signature[];
  /** The first that fits the arguments so far. */
  readonly best: number;
  readonly argument: number;
}

interface OpenCall {
  readonly name: Token | undefined;
  readonly args: Token[][];
}

export function signaturesAt(cursor: Cursor): SignatureHelp | undefined {
  for (const { name, args } of openCalls(cursor.writtenBefore).reverse()) {
    const signatures = name?.kind === 'word' ? signaturesOf(name.text, cursor) : [];
    if (signatures.length === 0) continue;
    const given = args.map((tokens) => cursor.typeOf(tokens));
    const fits =
      (count: number) =>
      ({ parameters, types }: Signature): boolean =>
        parameters.length >= args.length &&
        given.slice(0, count).every((type, index) => !type || !types || isSameType(type, types[index]));
    // The last argument may be unfinished.
    const best = [args.length, args.length - 1, 0]
      .map((count) => signatures.findIndex(fits(count)))
      .find((index) => index >= 0);
    return { signatures, best: best ?? 0, argument: args.length - 1 };
  }
  return undefined;
}

/** The outermost comes first. */
function openCalls(tokens: readonly Token[]): OpenCall[] {
  const open: OpenCall[] = [];
  tokens.forEach((token, index) => {
    const { text } = token;
    if (text === ')' || text === ']') open.pop();
    for (const call of text === ',' ? open.slice(0, -1) : open) call.args.at(-1)!.push(token);
    if (text === ',') open.at(-1)?.args.push([]);
    if (text === '(' || text === '[') open.push({ name: text === '(' ? tokens[index - 1] : undefined, args: [[]] });
  });
  return open;
}

function signaturesOf(name: string, cursor: Cursor): Signature[] {
  const { scope, revision, findings, position } = cursor;
  const macro = revision.analysis.source.macros.find(name, position);
  if (macro?.parameters)
    return [{ head: name, parameters: macro.parameters, documentation: documentationOf(macro, findings) }];
  if (macro?.body.length === 1) name = macro.body[0].text;
  const type = keywordType(name, scope.globals.dialect.version);
  if (type) return type.kind === 'numeric' ? constructorsOf(type) : [];
  return [...lookUp(scope, name), ...builtinOverloads(scope, name)].flatMap((named): Signature[] => {
    const documentation = documentationOf(named, findings);
    if ('fields' in named) return [{ head: name, parameters: fieldLabels(named.fields), documentation }];
    if (!('returnType' in named)) return [];
    const head = `${typeName(named.returnType)} ${name}`;
    return [{ head, parameters: parameterLabels(named, revision), types: named.parameterTypes, documentation }];
  });
}

/** The usual ways: from one scalar, from components or columns, and from a shorter vector with the rest. */
function constructorsOf({ name, scalar, rows, columns }: NumericType): Signature[] {
  const vector = (size: number): string => (size === 1 ? scalar : name.replace(/mat.*|vec\d/, `vec${size}`));
  const parts = (first: number): string[] => [
    `${vector(first)} ${'xyzw'.slice(0, first)}`,
    ...[...'xyzw'.slice(first, rows)].map((letter) => `${scalar} ${letter}`),
  ];
  const lists =
    columns > 1
      ? [[`${scalar} diagonal`], Array.from({ length: columns }, (_, index) => `${vector(rows)} column${index}`)]
      : [...Array.from({ length: rows - 1 }, (_, index) => parts(index + 1)), [`${scalar} ${rows > 1 ? 'all' : 'x'}`]];
  return lists.map((parameters) => ({
    head: name,
    parameters,
    types: parameters.map((label) => keywordType(label.split(' ')[0], LATEST)!),
  }));
}
