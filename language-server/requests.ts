import {
  LSPErrorCodes,
  ResponseError,
  type CancellationToken,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from 'vscode-languageserver';
import { Cursor } from '../glsl/editing/cursor.js';
import type { SourceFile } from '../glsl/source.js';
import { offsetOf, pathOf, type Documents } from './documents.js';
import { completed, type Project, type View } from './project/project.js';
import type { Reading } from './project/reading.js';

type Handler<Params, Result> = (params: Params, token: CancellationToken) => Promise<Result>;
type OfDocument = { readonly textDocument: TextDocumentIdentifier };

export interface Here {
  readonly cursor: Cursor;
  readonly reading: Reading;
  readonly signal: AbortSignal;
}

/** Turns a request's document and position into what the features work on. */
export class Requests {
  constructor(
    readonly project: Project,
    readonly documents: Documents,
    private readonly whenConfigured: () => Promise<void>,
  ) {}

  any<Params, Result>(answer: (params: Params, signal: AbortSignal) => Promise<Result>): Handler<Params, Result> {
    return async (params, token) => {
      const controller = new AbortController();
      token.onCancellationRequested(() =>
        controller.abort(new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled.')),
      );
      await this.whenConfigured();
      return answer(params, controller.signal);
    };
  }

  /** Null outside GLSL. */
  atCursor<Params extends TextDocumentPositionParams, Result>(
    answer: (here: Here, params: Params) => Result | undefined | Promise<Result | undefined>,
  ): Handler<Params, Result | null> {
    return this.ofDocument(async (path, params, signal) => {
      const here = await this.hereAt(path, params.position, signal);
      return (here && (await answer(here, params))) ?? null;
    });
  }

  /** For what needs no analysis. */
  eachText<Params extends OfDocument, Item>(
    answer: (file: SourceFile, params: Params) => Item[],
  ): Handler<Params, Item[]> {
    return this.ofDocument((path, params) =>
      Promise.resolve(this.project.texts.shadersIn(path).flatMap((file) => answer(file, params))),
    );
  }

  eachView<Params extends OfDocument, Item>(
    needs: 'outline' | 'bodies',
    answer: (view: View, params: Params) => Item[],
  ): Handler<Params, Item[]> {
    return this.ofDocument(async (path, params, signal) => {
      const views = await this.project.viewsOf(path, signal);
      if (needs === 'bodies') for (const { reading } of views) await completed(reading, signal);
      return views.flatMap((view) => answer(view, params));
    });
  }

  async hereAt(
    path: string,
    position: TextDocumentPositionParams['position'],
    signal: AbortSignal,
  ): Promise<Here | undefined> {
    const whole = this.project.texts.get(path);
    const offset = whole ? offsetOf(whole, position) : 0;
    const view = await this.project.viewAt(path, offset);
    return view && { cursor: new Cursor(view.reading.revision, view.file, offset), reading: view.reading, signal };
  }

  /** An answer about a text that has changed meanwhile would be in the wrong places. */
  ofDocument<Params extends OfDocument, Result>(
    answer: (path: string, params: Params, signal: AbortSignal) => Promise<Result>,
  ): Handler<Params, Result> {
    return (params, token) => {
      const path = pathOf(params.textDocument.uri);
      const version = this.documents.versionOf(path);
      const expectSame = (): void => {
        if (this.documents.versionOf(path) !== version)
          throw new ResponseError(LSPErrorCodes.ContentModified, 'The text has changed.');
      };
      return this.any((_: Params, signal) => answer(path, params, signal).finally(expectSame))(params, token);
    };
  }
}
