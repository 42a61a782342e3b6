import {
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  type Connection,
  type InitializeParams,
} from 'vscode-languageserver';
import { pathOf } from './documents.js';
import type { Project } from './project/project.js';
import { parseSettings, type Settings } from './project/settings.js';

const SECTION = 'shadertap';
const WATCHED = '**/*.{glsl,frag,vert,fs,vs,fsh,vsh,glslf,glslv,fragment,vertex,glsli,inc,h,js,mjs,ts,jsx,tsx,json}';

/** Keeps the project's folders and settings as the editor has them, whether it sends them or waits to be asked. */
export class Configuration {
  /** Requests wait for it, so that none is answered with the wrong include paths. */
  ready: Promise<void> = Promise.resolve();
  private folders: string[] = [];
  private sent: object = {};
  private client: InitializeParams['capabilities']['workspace'];
  private applied = '';
  private readonly warned = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly project: Project,
    private readonly onChange: () => void,
  ) {}

  initialize({ workspaceFolders, rootUri, initializationOptions, capabilities }: InitializeParams): void {
    this.folders = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    this.sent = ownSection(initializationOptions);
    this.client = capabilities.workspace;
    this.apply([]);
  }

  start(): void {
    const { connection, client } = this;
    if (client?.didChangeConfiguration?.dynamicRegistration)
      void connection.client.register(DidChangeConfigurationNotification.type, { section: SECTION }).catch(ignore);
    if (client?.didChangeWatchedFiles?.dynamicRegistration)
      void connection.client
        .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: WATCHED }] })
        .catch(ignore);
    if (client?.workspaceFolders)
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        this.folders = [
          ...this.folders.filter((uri) => !removed.some((one) => one.uri === uri)),
          ...added.map(({ uri }) => uri),
        ];
        this.reload();
      });
    this.reload();
  }

  changed(settings: unknown): void {
    this.sent = { ...this.sent, ...ownSection(settings) };
    this.reload();
  }

  private reload(): void {
    const scopes = [undefined, ...this.folders].map((scopeUri) => ({ scopeUri, section: SECTION }));
    const ask = (): Promise<unknown[]> =>
      this.client?.configuration
        ? this.connection.workspace.getConfiguration(scopes).catch(() => [])
        : Promise.resolve([]);
    this.ready = this.ready.then(ask).then((answers) => this.apply(answers));
  }

  /** @param answers For no folder, then for each. */
  private apply(answers: readonly unknown[] | null): void {
    const warn = (text: string): void => {
      if (!this.warned.has(text))
        void this.connection.sendNotification('window/showMessage', { type: 2, message: text });
      this.warned.add(text);
    };
    const settingsAt = (index: number): Settings =>
      parseSettings({ ...this.sent, ...ownSection(answers?.[index]) }, warn);
    const all = [
      settingsAt(0),
      this.folders.map((uri, index) => ({ path: pathOf(uri), settings: settingsAt(index + 1) })),
    ] as const;
    if (this.applied === (this.applied = JSON.stringify(all))) return;
    this.project.configure(...all);
    this.onChange();
  }
}

function ignore(): void {
  // Without it, changes are noticed when a file is opened or saved.
}

/** Editors differ on whether the section's name is part of what they send. */
function ownSection(settings: unknown): object {
  if (typeof settings !== 'object' || settings === null) return {};
  return SECTION in settings ? ownSection(settings[SECTION]) : settings;
}
