/** What finds names and their uses. */
import { basename } from 'node:path';
import {
  DocumentHighlightKind,
  LSPErrorCodes,
  ResponseError,
  SymbolKind,
  type Connection,
  type DocumentSymbol,
  type ServerCapabilities,
  type SymbolInformation,
} from 'vscode-languageserver';
import type { NameKind } from '../glsl/editing/describe.js';
import { foldsIn } from '../glsl/editing/folding.js';
import { placeKey, targetAt, type Reference, type Target } from '../glsl/editing/references.js';
import { whyFixed, whyNotRenamed } from '../glsl/editing/rename.js';
import { symbolsIn, type OutlineSymbol } from '../glsl/editing/symbols.js';
import { rangeOf } from './documents.js';
import { breathe } from './project/pace.js';
import { allUsages, ownUsage, type Usage } from './project/usages.js';
import type { Here, Requests } from './requests.js';

const KINDS: Record<NameKind, SymbolKind> = {
  variable: SymbolKind.Variable,
  parameter: SymbolKind.Variable,
  constant: SymbolKind.Constant,
  function: SymbolKind.Function,
  struct: SymbolKind.Struct,
  field: SymbolKind.Field,
  macro: SymbolKind.Constant,
};
const MOST_SYMBOLS = 1000;

export const NAVIGATION: ServerCapabilities = {
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
};

function refuse(reason: string | undefined): void {
  if (reason !== undefined) throw new ResponseError(LSPErrorCodes.RequestFailed, reason);
}

function distinct(references: readonly Reference[]): Reference[] {
  const byPlace = new Map(
    references.filter(({ span }) => !span.file.generated).map((one) => [placeKey(one.span), one]),
  );
  return [...byPlace.values()].sort(
    ({ span: a }, { span: b }) => a.file.path.localeCompare(b.file.path) || a.start - b.start,
  );
}

function documentSymbolOf({ name, kind, detail, span, whole, children }: OutlineSymbol): DocumentSymbol {
  return {
    name,
    detail,
    kind: KINDS[kind],
    range: rangeOf(whole),
    selectionRange: rangeOf(span),
    children: children.map(documentSymbolOf),
  };
}

export function serveNavigation(connection: Connection, requests: Requests): void {
  const { project, documents } = requests;
  const everywhere = async (
    { reading, signal }: Here,
    target: Target,
    inspect?: (usage: Usage) => void,
  ): Promise<Reference[]> => {
    const all: Reference[] = [];
    for await (const usage of allUsages(project, reading, target, signal)) {
      inspect?.(usage);
      all.push(...usage.references.map(({ span, role }) => ({ span, role })));
    }
    return distinct(all);
  };

  connection.onDefinition(
    requests.atCursor(({ cursor, reading }) => {
      const included = reading.analysis.outline.inclusions.find(({ span }) => cursor.isIn(span))?.file;
      const start = included?.excerpt?.start ?? 0;
      const span = included ? { file: included, start, end: start } : targetAt(cursor)?.definition;
      return span && !span.file.generated ? [documents.locationOf(span)] : undefined;
    }),
  );

  connection.onReferences(
    requests.atCursor(async (here, { context }) => {
      const target = targetAt(here.cursor);
      const references = target && (await everywhere(here, target));
      return references
        ?.filter(({ role }) => context.includeDeclaration || role !== 'declaration')
        .map(({ span }) => documents.locationOf(span));
    }),
  );

  connection.onDocumentHighlight(
    requests.atCursor(async ({ cursor, reading, signal }) => {
      const target = targetAt(cursor);
      const usage = target && (await ownUsage(reading, cursor, target, signal));
      return distinct(usage?.references ?? [])
        .filter(({ span }) => span.file.path === cursor.file.path)
        .map(({ span, role }) => ({
          range: rangeOf(span),
          kind: role === 'read' ? DocumentHighlightKind.Read : DocumentHighlightKind.Write,
        }));
    }),
  );

  connection.onPrepareRename(
    requests.atCursor(({ cursor }) => {
      const target = targetAt(cursor);
      refuse(target && whyFixed(target));
      return target && rangeOf(cursor.revision.current(cursor.occurrence!.span));
    }),
  );

  connection.onRenameRequest(
    requests.atCursor(async (here, { newName }) => {
      const target = targetAt(here.cursor);
      if (!target || newName === target.named.name) return undefined;
      refuse(whyFixed(target));
      const references = await everywhere(here, target, (usage) =>
        refuse(whyNotRenamed(usage.reading.revision, target, usage.references, newName)),
      );
      return documents.workspaceEditOf(references.map(({ span }) => ({ span, text: newName })));
    }),
  );

  connection.onDocumentSymbol(
    requests.eachView('outline', ({ file, reading }) => symbolsIn(reading.revision, file.path).map(documentSymbolOf)),
  );

  const known = new WeakMap<object, SymbolInformation[]>();
  const symbolsOf = (path: string): SymbolInformation[] => {
    const file = project.texts.get(path);
    if (file && !known.has(file)) {
      const flat = (symbol: OutlineSymbol, containerName = basename(path)): SymbolInformation[] => [
        { name: symbol.name, kind: KINDS[symbol.kind], location: documents.locationOf(symbol.span), containerName },
        ...symbol.children.flatMap((child) => flat(child, symbol.name)),
      ];
      known.set(
        file,
        project.readingsOf(path).flatMap(({ revision }) => symbolsIn(revision, path).flatMap((symbol) => flat(symbol))),
      );
    }
    return (file && known.get(file)) ?? [];
  };
  connection.onWorkspaceSymbol(
    requests.any(async ({ query }, signal) => {
      const letters = new RegExp(
        [...query.replace(/\W/g, '')]
          .map((letter) => `[^${letter}]*${letter}`)
          .join('')
          .replace(/^/, '^'),
        'i',
      );
      const found: SymbolInformation[] = [];
      for (const path of await project.index.shaderFiles(project.folderPaths)) {
        await breathe(signal);
        found.push(...symbolsOf(path).filter(({ name }) => letters.test(name)));
      }
      return found.slice(0, MOST_SYMBOLS);
    }),
  );

  connection.onFoldingRanges(
    requests.eachText((file) =>
      foldsIn(file).map(({ first, last, kind }) => ({ startLine: first - 1, endLine: last - 1, kind })),
    ),
  );
}
