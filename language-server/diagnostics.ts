import { DiagnosticSeverity, DiagnosticTag, type Connection, type Diagnostic } from 'vscode-languageserver';
import { toDebugError } from '../debugger/errors.js';
import { isSameVersion } from '../glsl/source.js';
import { rangeOf, type Documents } from './documents.js';
import { Driver } from './project/driver.js';
import { problemsOf, type Problem } from './project/problems.js';
import type { Project } from './project/project.js';

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

export function diagnosticOf(
  { span, severity, message, related, isFromDriver }: Problem,
  documents: Documents,
): Diagnostic {
  return {
    range: rangeOf(span),
    severity: SEVERITIES[severity],
    message,
    source: isFromDriver ? 'driver' : 'shadertap',
    tags: severity === 'hint' ? [DiagnosticTag.Unnecessary] : undefined,
    relatedInformation: related && [{ location: documents.locationOf(related.span), message: related.message }],
  };
}

/** Keeps the problems of the open files current. Each answers for the files that it includes too. */
export class Diagnostics {
  private readonly driver: Driver;
  private readonly found = new Map<string, readonly Problem[]>();
  private readonly verdicts = new Map<string, readonly Problem[]>();
  /** What was last sent for each file. */
  private readonly sent = new Map<string, string>();
  /** The files whose change has not been answered yet. They are, even if their problems are the same. */
  private readonly changed = new Set<string>();
  private round = new AbortController();
  private hasToldOfDriver = false;

  constructor(
    private readonly connection: Connection,
    private readonly project: Project,
    private readonly documents: Documents,
    private readonly whenConfigured: () => Promise<void>,
  ) {
    this.driver = new Driver(project.texts);
  }

  /** Any open file may include the one that changed, or be its other stage. Those that do not cost next to nothing. */
  update(path?: string): void {
    if (path !== undefined) this.changed.add(path);
    this.round.abort();
    this.round = new AbortController();
    void this.checkAll(this.round.signal);
  }

  async askDriver(path: string): Promise<void> {
    const { project } = this;
    await this.whenConfigured();
    if (!project.settingsFor(path).checkOnSave) return;
    try {
      const version = project.texts.get(path);
      const views = await project.viewsOf(path);
      const problems = (await Promise.all(views.map(({ reading }) => this.driver.verdict(reading)))).flat();
      if (project.texts.get(path) !== version || !project.texts.isOpen(path)) return;
      // An earlier verdict on the same shader may have come through another of its files.
      for (const other of this.verdicts.keys())
        if (views.some(({ reading }) => reading.has(other))) this.verdicts.delete(other);
      this.verdicts.set(path, problems);
      this.publish();
    } catch (error) {
      if (!this.hasToldOfDriver)
        this.connection.console.info(`No driver checks on save. ${toDebugError(error).message}`);
      this.hasToldOfDriver = true;
    }
  }

  close(): Promise<void> {
    this.round.abort();
    return this.driver.close();
  }

  private async checkAll(signal: AbortSignal): Promise<void> {
    const { texts } = this.project;
    await this.whenConfigured();
    for (const path of this.changed) this.verdicts.delete(path);
    for (const path of this.found.keys()) if (!texts.isOpen(path)) this.found.delete(path);
    for (const path of new Set([...this.changed, ...texts.openPaths])) {
      try {
        // Edits that are already on their way make this round needless.
        await new Promise(setImmediate);
        signal.throwIfAborted();
        if (texts.isOpen(path)) this.found.set(path, await problemsOf(this.project, path, signal));
      } catch (error) {
        if (signal.aborted) return;
        this.found.delete(path);
        this.connection.console.error(toDebugError(error).message);
      }
      if (signal.aborted) return;
      this.publish(this.changed.delete(path) ? path : undefined);
    }
    this.publish();
  }

  private publish(answered?: string): void {
    const { texts } = this.project;
    const { documents } = this;
    const byPath = new Map(
      [...this.sent.keys(), ...(answered === undefined ? [] : [answered])].map((path) => [
        path,
        new Map<string, Diagnostic>(),
      ]),
    );
    for (const problem of [...this.found.values(), ...this.verdicts.values()].flat()) {
      const { file, start, end } = problem.span;
      if (!isSameVersion(file, texts.get(file.path))) continue;
      if (!byPath.has(file.path)) byPath.set(file.path, new Map());
      byPath.get(file.path)!.set(`${start} ${end} ${problem.message}`, diagnosticOf(problem, documents));
    }
    for (const [path, unique] of byPath) {
      const diagnostics = [...unique.values()];
      const text = JSON.stringify(diagnostics);
      if (this.changed.has(path) || (path !== answered && this.sent.get(path) === text)) continue;
      if (diagnostics.length > 0) this.sent.set(path, text);
      else this.sent.delete(path);
      void this.connection.sendDiagnostics({
        uri: documents.uriOf(path),
        version: documents.versionOf(path),
        diagnostics,
      });
    }
  }
}
