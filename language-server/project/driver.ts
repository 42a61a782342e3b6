import { DRIVER_CRASHED } from '../../debugger/errors.js';
import type { Host } from '../../debugger/hosts/host.js';
import { startHost } from '../../debugger/hosts/start-host.js';
import { parseLaunchConfig, type LaunchConfig } from '../../debugger/launch-config.js';
import { driverMessages } from '../../debugger/scene/driver-log.js';
import { lacksText } from '../../glsl/analysis/faults.js';
import { attempt } from '../../glsl/errors.js';
import { plainText } from '../../glsl/plain-text.js';
import { preprocess } from '../../glsl/preprocessor/preprocess.js';
import { SUPPLIED_PRECISION } from '../../debugger/scene/conventions.js';
import type { SourceFile, Span } from '../../glsl/source.js';
import type { Problem } from './problems.js';
import type { Reading } from './reading.js';
import type { Texts } from './texts.js';
import { isWebGl } from '../../glsl/versions.js';
import { contextKindFor } from '../../debugger/scene/pass.js';

/** A browser takes much memory, and saves come in bursts. */
const IDLE_MS = 5 * 60_000;

/** Asks a real driver to compile shaders. A host starts when first needed. */
export class Driver {
  private readonly hosts = new Map<LaunchConfig['host'], Promise<Host>>();
  private idle: NodeJS.Timeout | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly texts: Texts) {}

  /** Nothing for a piece, or for text that a library would change first. It rejects if there is no host. */
  verdict(reading: Reading): Promise<Problem[]> {
    const { context, analysis } = reading;
    if (!context.entry || context.library || lacksText(analysis) || analysis.outline.hasGaps)
      return Promise.resolve([]);
    const verdict = this.turn.then(() => this.compile(reading));
    this.turn = verdict.catch(() => this.close());
    return verdict;
  }

  async close(): Promise<void> {
    const hosts = [...this.hosts.values()];
    this.hosts.clear();
    clearTimeout(this.idle);
    await Promise.all(hosts.map((host) => host.then((started) => started.close()).catch(() => undefined)));
  }

  private async compile({ root, context, analysis, settings }: Reading): Promise<Problem[]> {
    const { version, declaresVersion } = analysis.source;
    const prelude =
      (declaresVersion || !isWebGl(version)
        ? ''
        : `${context.prelude.match(/^#extension.*\n/m)?.[0] ?? ''}${SUPPLIED_PRECISION}\n`) +
      context.prelude.replace(/^#extension.*/m, '');
    const read = (features = analysis.options.features): ReturnType<typeof preprocess> | undefined =>
      attempt({ fault: () => undefined }, () => preprocess(root, { ...analysis.options, prelude, features }));
    // The driver gets preprocessed text, so a fault of the preprocessor leaves it nothing to judge.
    if (!read()?.tokens.every(({ text }) => text !== '$')) return [];
    const config = parseLaunchConfig(
      { program: root.path, host: isWebGl(version) ? 'auto' : 'native', browser: settings.browser || undefined },
      () => undefined,
    );
    if (!this.hosts.has(config.host))
      this.hosts.set(
        config.host,
        startHost(config).then(({ connected }) => connected),
      );
    const host = await this.hosts.get(config.host)!;
    clearTimeout(this.idle);
    this.idle = setTimeout(() => void this.close(), IDLE_MS).unref();
    const kind = contextKindFor([version]);
    const capabilities = await host.ask('open', kind);
    const source = read(capabilities);
    if (!source) return [];
    const compiled = { ...plainText(source), root };
    const { rejection } = await host.ask('check', { ...kind, stage: context.stage, text: compiled.text });
    const byLine = new Map<string, Problem>();
    for (const { place, text, isError } of rejection ? driverMessages(rejection.log, compiled) : []) {
      const key = `${place.line} ${place.path}`;
      const file = this.texts.get(place.path);
      const message = text.replace(/^(error|warning): /, '');
      // What follows on the same line is mostly an echo of the first.
      if (file && !byLine.has(key) && (byLine.size === 0 || message !== DRIVER_CRASHED))
        byLine.set(key, {
          span: lineSpan(file, place.line),
          severity: isError ? 'error' : 'warning',
          message,
          isFromDriver: true,
        });
    }
    return [...byLine.values()];
  }
}

function lineSpan(file: SourceFile, line: number): Span {
  const start = file.lineStarts[line - 1] ?? 0;
  const text = file.text.slice(start, file.lineStarts[line]);
  return { file, start: start + Math.max(0, text.search(/\S/)), end: start + text.trimEnd().length };
}
