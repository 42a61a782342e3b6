import * as vscode from 'vscode';
import {
  DocumentFormattingRequest,
  DocumentRangeFormattingRequest,
  InlineValueRequest,
  LanguageClient,
  State,
  type DynamicFeature,
} from 'vscode-languageclient/node';
import { GLSL_MARK } from '../debugger/sources/mark.js';
import { DEBUG_TYPE } from './configuration.js';

const HOSTS = ['javascript', 'javascriptreact', 'typescript', 'typescriptreact', 'html'];
const selector = (languages: readonly string[]): { language: string; scheme: string }[] =>
  languages.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme })));
const GLSL = selector(['glsl']);
const ALL = selector(['glsl', ...HOSTS]);

function hasGlsl(document: vscode.TextDocument): boolean {
  return document.languageId === 'glsl' || (HOSTS.includes(document.languageId) && GLSL_MARK.test(document.getText()));
}

/** Starts the language server once some open document has GLSL in it. */
export class Language {
  private readonly client: LanguageClient;
  private readonly listeners: vscode.Disposable[];
  private isStarted = false;

  constructor(cli: string) {
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
    this.client = new LanguageClient(
      'shadertap',
      'Shadertap',
      { command: process.execPath, args: [cli, 'lsp'], options: { env } },
      {
        documentSelector: ALL,
        diagnosticCollectionName: 'glsl',
        middleware: {
          // VS Code takes one provider's colours for a document, and in a script they must be the script's.
          provideDocumentSemanticTokens: (document, token, next) =>
            document.languageId === 'glsl' ? next(document, token) : null,
        },
      },
    );
    const { workspace, debug } = vscode;
    this.listeners = [
      workspace.onDidOpenTextDocument((document) => this.startFor(document)),
      workspace.onDidChangeTextDocument(({ document }) => this.startFor(document)),
      // It counts as running before its features are registered, which is what starting again waits for.
      this.client.onDidChangeState(({ newState }) => newState === State.Running && this.start()),
      debug.onDidChangeActiveDebugSession(() => this.narrow()),
    ];
    for (const document of workspace.textDocuments) this.startFor(document);
  }

  async stop(): Promise<void> {
    for (const listener of this.listeners) listener.dispose();
    if (this.client.isRunning()) await this.client.stop();
  }

  private startFor(document: vscode.TextDocument): void {
    // The manifest already keeps the extension off in an untrusted workspace, but a setting can overrule that.
    if (this.isStarted || !vscode.workspace.isTrusted || !hasGlsl(document)) return;
    this.isStarted = true;
    this.start();
  }

  private start(): void {
    // The client itself tells the user of a failure.
    this.client.start().then(
      () => this.narrow(),
      () => undefined,
    );
  }

  /** Merely offering these for scripts would displace their own formatter, and their debugger's inline values. */
  private narrow(): void {
    const { client } = this;
    if (!client.isRunning()) return;
    const isDebugging = vscode.debug.activeDebugSession?.type === DEBUG_TYPE;
    const features: [DynamicFeature<object>, typeof GLSL][] = [
      [client.getFeature(DocumentFormattingRequest.method), GLSL],
      [client.getFeature(DocumentRangeFormattingRequest.method), GLSL],
      [client.getFeature(InlineValueRequest.method), isDebugging ? ALL : GLSL],
    ];
    for (const [feature, documentSelector] of features) {
      feature.clear();
      feature.register({ id: feature.registrationType.method, registerOptions: { documentSelector } });
    }
  }
}
