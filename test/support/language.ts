import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const SEVERITIES = ['', 'error', 'warning', 'information', 'hint'];

/** Speaks LSP to a real `shadertap lsp`. Files go by their names in `folder`. */
export class LanguageClient {
  documents = new Map();
  diagnostics = new Map();
  messages = [];
  errors = [];
  waiting = new Set();

  static async start(folder, settings = {}) {
    const client = new LanguageClient(folder, settings);
    const { capabilities } = await client.connection.sendRequest('initialize', {
      processId: process.pid,
      rootUri: client.uri(''),
      capabilities: { workspace: { configuration: true } },
    });
    client.capabilities = capabilities;
    await client.connection.sendNotification('initialized', {});
    return client;
  }

  constructor(folder, settings) {
    Object.assign(this, { folder, settings });
    this.process = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
    const { stdout, stdin } = this.process;
    const connection = createProtocolConnection(new StreamMessageReader(stdout), new StreamMessageWriter(stdin));
    connection.onRequest('workspace/configuration', ({ items }) => items.map(() => this.settings));
    connection.onNotification('window/showMessage', ({ message }) => void this.messages.push(message));
    connection.onNotification('window/logMessage', ({ type, message }) => {
      (type === 1 ? this.errors : this.messages).push(message);
    });
    connection.onNotification('textDocument/publishDiagnostics', (published) => {
      this.diagnostics.set(this.nameOf(published.uri), published.diagnostics);
      for (const check of this.waiting) check(published);
    });
    connection.listen();
    this.connection = connection;
  }

  uri(name) {
    return URI.file(join(this.folder, name)).toString();
  }

  nameOf(uri) {
    return relative(this.folder, URI.parse(uri).fsPath).replaceAll('\\', '/');
  }

  document(name) {
    return this.documents.get(name) ?? TextDocument.create('', '', 0, readFileSync(join(this.folder, name), 'utf8'));
  }

  /** Opens or replaces a text, and returns its version. A change goes as the range that differs, as an editor sends it. */
  send(name, text = this.document(name).getText()) {
    const before = this.documents.get(name);
    const [uri, version] = [this.uri(name), (before?.version ?? 0) + 1];
    const languageId = /\.[jt]s$/.test(name) ? 'javascript' : 'glsl';
    this.documents.set(name, TextDocument.create(uri, languageId, version, text));
    if (!before)
      this.connection.sendNotification('textDocument/didOpen', { textDocument: { uri, languageId, version, text } });
    else {
      const old = before.getText();
      let [start, kept] = [0, 0];
      while (start < old.length && old[start] === text[start]) start++;
      while (kept < Math.min(old.length, text.length) - start && old.at(-1 - kept) === text.at(-1 - kept)) kept++;
      const range = { start: before.positionAt(start), end: before.positionAt(old.length - kept) };
      const contentChanges = [old.includes('\r') ? { text } : { range, text: text.slice(start, text.length - kept) }];
      this.connection.sendNotification('textDocument/didChange', { textDocument: { uri, version }, contentChanges });
    }
    return version;
  }

  published(name, version) {
    return new Promise((resolve) => {
      const check = (published) => {
        if (published.uri !== this.uri(name) || (version !== undefined && published.version !== version)) return;
        this.waiting.delete(check);
        resolve(published.diagnostics);
      };
      this.waiting.add(check);
    });
  }

  /** Sends a text, and gives its problems once they come. */
  async set(name, text) {
    await this.published(name, this.send(name, text));
    return this.problems(name);
  }

  /** Each as `line «text» severity: message`. */
  problems(name) {
    return (this.diagnostics.get(name) ?? [])
      .toSorted((a, b) => a.range.start.line - b.range.start.line || a.range.start.character - b.range.start.character)
      .map(({ range, severity, message }) => `${this.describe(name, range)} ${SEVERITIES[severity]}: ${message}`);
  }

  describe(name, range) {
    return `${range.start.line + 1} «${this.document(name).getText(range)}»`;
  }

  place({ uri, range }) {
    return `${this.nameOf(uri)}:${this.describe(this.nameOf(uri), range)}`;
  }

  save(name) {
    writeFileSync(join(this.folder, name), this.document(name).getText());
    return this.connection.sendNotification('textDocument/didSave', { textDocument: { uri: this.uri(name) } });
  }

  closeDocument(name) {
    this.documents.delete(name);
    return this.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri(name) } });
  }

  configure(settings) {
    this.settings = settings;
    return this.connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
  }

  ask(method, name, params = {}) {
    return this.connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: this.uri(name) }, ...params });
  }

  /** @param marked A stretch of the file with ‸ for the cursor. */
  position(name, marked) {
    const start = this.document(name).getText().indexOf(marked.replace('‸', ''));
    if (start < 0) throw new Error(`${name} has no ${marked}`);
    return this.document(name).positionAt(start + marked.indexOf('‸'));
  }

  askAt(method, name, marked, params = {}) {
    return this.ask(method, name, { position: this.position(name, marked), ...params });
  }

  /** The texts that a workspace edit would give, by name. */
  applied({ changes }) {
    return Object.fromEntries(
      Object.entries(changes).map(([uri, edits]) => [
        this.nameOf(uri),
        TextDocument.applyEdits(this.document(this.nameOf(uri)), edits),
      ]),
    );
  }

  async stop() {
    const ended = once(this.process, 'exit');
    await this.connection.sendRequest('shutdown');
    await this.connection.sendNotification('exit');
    const [status] = await ended;
    this.connection.dispose();
    return status;
  }
}
