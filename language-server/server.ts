import { setFlagsFromString } from 'node:v8';
import { createConnection, TextDocumentSyncKind } from 'vscode-languageserver/node';
import { version } from '../package.json';
import { Configuration } from './configuration.js';
import { DECORATION, serveDecoration } from './decoration.js';
import { Diagnostics } from './diagnostics.js';
import { Documents } from './documents.js';
import { NAVIGATION, serveNavigation } from './navigation.js';
import { Project } from './project/project.js';
import { parseSettings } from './project/settings.js';
import { Requests } from './requests.js';
import { serveWriting, WRITING } from './writing.js';

export function serveLsp(): void {
  // Each edit leaves an analysis behind as garbage, and V8 would let the heap grow fourfold before it looks.
  setFlagsFromString('--heap-growing-percent=30');
  const connection = createConnection(process.stdin, process.stdout);
  const project = new Project(parseSettings({}, () => undefined));
  const whenConfigured = (): Promise<void> => configuration.ready;
  let refreshViews = (): void => undefined;
  const everythingChanged = (): void => {
    diagnostics.update();
    refreshViews();
  };
  const configuration: Configuration = new Configuration(connection, project, everythingChanged);
  const documents: Documents = new Documents(connection, project.texts, {
    changed: (path) => diagnostics.update(path),
    closed: (path) => diagnostics.update(path),
    saved(path) {
      everythingChanged();
      void diagnostics.askDriver(path);
    },
  });
  const diagnostics = new Diagnostics(connection, project, documents, whenConfigured);
  const requests = new Requests(project, documents, whenConfigured);

  connection.onInitialize((params) => {
    configuration.initialize(params);
    const { semanticTokens, inlayHint } = params.capabilities.workspace ?? {};
    connection.onInitialized(() => {
      refreshViews = () => {
        if (semanticTokens?.refreshSupport) void connection.languages.semanticTokens.refresh().catch(() => undefined);
        if (inlayHint?.refreshSupport) void connection.languages.inlayHint.refresh().catch(() => undefined);
      };
      configuration.start();
    });
    return {
      serverInfo: { name: 'shadertap', version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
        ...WRITING,
        ...NAVIGATION,
        ...DECORATION,
      },
    };
  });
  connection.onDidChangeConfiguration(({ settings }) => configuration.changed(settings));
  connection.onDidChangeWatchedFiles(() => {
    project.texts.refresh();
    everythingChanged();
  });
  connection.onShutdown(() => diagnostics.close());
  serveWriting(connection, requests);
  serveNavigation(connection, requests);
  serveDecoration(connection, requests);
  connection.listen();
}
