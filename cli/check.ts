import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { displayPath, toDebugError } from '../debugger/errors.js';
import { filesUnder } from '../debugger/sources/workspace.js';
import { startOf } from '../glsl/source.js';
import { Driver } from '../language-server/project/driver.js';
import { problemsOf, type Problem } from '../language-server/project/problems.js';
import { Project } from '../language-server/project/project.js';
import { parseSettings } from '../language-server/project/settings.js';
import { readSource } from '../language-server/project/texts.js';
import { readConfig } from './target-options.js';
import { printResult, tell } from './terminal.js';

export interface CheckOptions {
  readonly config?: string;
  readonly includePath?: string[];
  readonly define?: [string, string][];
  readonly defaultVersion?: string;
  readonly driver?: boolean;
  readonly json?: boolean;
}

interface Finding {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly severity: string;
  readonly message: string;
}

export function addDefine(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, name, value = '1'] = /^([A-Za-z_]\w*(?:\([^)]*\))?)(?:=(.*))?$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It takes NAME or NAME=VALUE.');
  return [...earlier, [name, value]];
}

export async function checkCommand(targets: readonly string[], options: CheckOptions): Promise<number> {
  const project = projectFor(options);
  const driver = options.driver ? new Driver(project.texts) : undefined;
  const findings = new Map<string, Finding>();
  const add = (finding: Finding): void => void findings.set(JSON.stringify(finding), finding);
  const paths = targets.map((target) => resolve(target));
  const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  const files = new Set(paths.flatMap((path) => (isFolder(path) ? [...filesUnder([path])].sort() : path)));
  let count = 0;
  try {
    for (const path of files) {
      if (!project.texts.get(path)) add(unreadable(path));
      if (project.texts.shadersIn(path).length > 0) count++;
      const problems = await problemsOf(project, path);
      for (const reading of driver ? project.readingsOf(path) : []) problems.push(...(await driver!.verdict(reading)));
      const told = problems.filter(({ severity, isPointer }) => severity !== 'hint' && !isPointer).map(findingOf);
      told.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column).forEach(add);
    }
  } finally {
    await driver?.close();
  }
  const all = [...findings.values()];
  const errors = all.filter(({ severity }) => severity === 'error').length;
  const counted = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
  printResult(options, all, [
    ...all.map(
      ({ file, line, column, severity, message }) => `${displayPath(file)}:${line}:${column}: ${severity}: ${message}`,
    ),
    `${counted(errors, 'error')} in ${counted(count, 'file')} with GLSL.`,
  ]);
  return errors > 0 ? 1 : 0;
}

function projectFor({ config, includePath = [], define = [], defaultVersion }: CheckOptions): Project {
  const stored = parseSettings(config === undefined ? {} : readConfig(config), tell);
  const settings = {
    ...stored,
    ...(defaultVersion && { defaultVersion: parseSettings({ defaultVersion }, tell).defaultVersion }),
    includePaths: [...includePath, ...stored.includePaths.map((path) => resolve(dirname(config!), path))],
    defines: { ...stored.defines, ...Object.fromEntries(define) },
  };
  const project = new Project(settings);
  project.configure(settings, [{ path: process.cwd(), settings }]);
  return project;
}

function findingOf({ span, severity, message, isFromDriver }: Problem): Finding {
  return {
    file: span.file.path,
    ...startOf(span),
    severity,
    message: isFromDriver ? `The driver says: ${message}` : message,
  };
}

function unreadable(file: string): Finding {
  let message = 'Cannot read the file.';
  try {
    readSource(file);
  } catch (error) {
    message = toDebugError(error).message.trim();
  }
  return { file, line: 1, column: 1, severity: 'error', message };
}
