/** What is drawn on and between the text. */
import {
  InlayHintKind,
  SemanticTokensBuilder,
  type CodeLens,
  type Connection,
  type InlayHintParams,
  type InlineValue,
  type InlineValueParams,
  type SemanticTokensParams,
  type ServerCapabilities,
} from 'vscode-languageserver';
import { argumentNamesIn, inactiveIn, loopsIn, mentionsBefore, namesIn } from '../glsl/editing/annotations.js';
import { colorsIn, colorText } from '../glsl/editing/colors.js';
import type { NameKind } from '../glsl/editing/describe.js';
import { startOf, type Span } from '../glsl/source.js';
import { DEBUG_COMMAND, HISTOGRAM_COMMAND, type LensPlace } from './commands.js';
import { offsetOf, rangeOf } from './documents.js';
import type { View } from './project/project.js';
import type { Requests } from './requests.js';
import { touches } from './writing.js';

const TOKEN_TYPES = ['variable', 'parameter', 'function', 'struct', 'property', 'macro', 'comment'];
const TYPE_OF: Partial<Record<NameKind, string>> = { constant: 'variable', field: 'property' };

export const DECORATION: ServerCapabilities = {
  semanticTokensProvider: {
    full: true,
    legend: { tokenTypes: TOKEN_TYPES, tokenModifiers: ['declaration', 'readonly', 'defaultLibrary'] },
  },
  inlayHintProvider: true,
  colorProvider: true,
  codeLensProvider: {},
  inlineValueProvider: true,
};

interface Colored {
  readonly span: Span;
  readonly type: string;
  readonly modifiers: number;
}

function coloredIn({ file: { path }, reading: { revision } }: View): Colored[] {
  const names = namesIn(revision, path).map(({ span, kind, isDeclaration, isReadOnly, isBuiltin }) => ({
    span,
    type: TYPE_OF[kind] ?? kind,
    modifiers: Number(isDeclaration) + 2 * Number(isReadOnly) + 4 * Number(isBuiltin),
  }));
  // A token may not cross a line's end.
  const inactive = inactiveIn(revision, path).flatMap(({ file, start, end }) =>
    [...file.text.slice(start, end).matchAll(/\S(.*\S)?/g)].map(({ index, 0: line }) => ({
      span: { file, start: start + index, end: start + index + line.length },
      type: 'comment',
      modifiers: 0,
    })),
  );
  return [...names, ...inactive].sort((a, b) => a.span.start - b.span.start);
}

export function serveDecoration(connection: Connection, requests: Requests): void {
  const { project, documents } = requests;
  const colored = requests.eachView<SemanticTokensParams, Colored>('bodies', coloredIn);
  connection.languages.semanticTokens.on(async (params, token) => {
    const builder = new SemanticTokensBuilder();
    for (const { span, type, modifiers } of await colored(params, token)) {
      const { line, column } = startOf(span);
      builder.push(line - 1, column - 1, span.end - span.start, TOKEN_TYPES.indexOf(type), modifiers);
    }
    return { data: builder.build().data };
  });

  connection.languages.inlayHint.on(
    requests.eachView('bodies', ({ file, reading }, { range }: InlayHintParams) =>
      argumentNamesIn(reading.revision, file.path)
        .filter(({ span }) => touches(span, range))
        .map(({ span, name }) => ({
          position: rangeOf(span).start,
          label: `${name}:`,
          kind: InlayHintKind.Parameter,
          paddingRight: true,
        })),
    ),
  );

  connection.onDocumentColor(
    requests.eachText((file) =>
      colorsIn(file).map(({ span, color: [red, green, blue, alpha] }) => ({
        range: rangeOf(span),
        color: { red, green, blue, alpha },
      })),
    ),
  );
  connection.onColorPresentation(
    requests.eachText((file, { range, color: { red, green, blue, alpha } }) => {
      const written = colorsIn(file).find(({ span }) => span.start === offsetOf(file, range.start));
      return written ? [{ label: colorText([red, green, blue, alpha], file.text.slice(written.span.start)) }] : [];
    }),
  );

  connection.onCodeLens(
    requests.eachView('bodies', ({ file, reading: { root, context, revision } }) => {
      const { shader } = revision.analysis;
      const lens = (span: Span, title: string, command: string): CodeLens => {
        const place: LensPlace = { uri: documents.uriOf(file.path), line: startOf(span).line };
        return { range: rangeOf(span), command: { title, command, arguments: [documents.uriOf(root.path), place] } };
      };
      const entries = shader.functions
        .filter(({ name }) => name === context.entry)
        .map((symbol) => revision.current(shader.outlineOf(symbol).name.span));
      const loops = new Map(
        (context.entry ? loopsIn(revision, file.path) : []).map((span) => [startOf(span).line, span]),
      );
      return [
        ...entries.filter((span) => span.file.path === file.path).map((span) => lens(span, 'Debug', DEBUG_COMMAND)),
        ...[...loops.values()].map((span) => lens(span, 'Histogram', HISTOGRAM_COMMAND)),
      ];
    }),
  );

  connection.languages.inlineValue.on(
    requests.ofDocument(
      async (path, { context: { stoppedLocation } }: InlineValueParams, signal): Promise<InlineValue[]> => {
        const { start } = stoppedLocation;
        const given = await requests.hereAt(path, start, signal);
        // VS Code names the column after the stop's. At a closing brace, that is outside the function.
        const before = { ...start, character: Math.max(start.character - 1, 0) };
        const here = given?.cursor.function ? given : await requests.hereAt(path, before, signal);
        const lineEnd = here ? offsetOf(project.texts.get(path)!, { ...start, character: Infinity }) : 0;
        // An expression would reach the adapter as if the user watched it, and so show in the panel.
        return (here ? mentionsBefore(here.cursor, lineEnd) : []).map(({ span, variable }) => ({
          range: rangeOf(span),
          variableName: variable.name,
          caseSensitiveLookup: true,
        }));
      },
    ),
  );
}
