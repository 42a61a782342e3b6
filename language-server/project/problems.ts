import { basename } from 'node:path';
import { faultsOf } from '../../glsl/analysis/faults.js';
import { inactiveIn } from '../../glsl/editing/annotations.js';
import type { Fix, GlslError } from '../../glsl/errors.js';
import { codeOf, codeSpan, startOf, type Span } from '../../glsl/source.js';
import { isSpliced } from './contexts.js';
import { THREE_MAY_SUPPLY } from './libraries.js';
import { completed, type Project, type View } from './project.js';
import type { Reading } from './reading.js';

export interface Problem {
  readonly span: Span;
  readonly severity: 'error' | 'warning' | 'information' | 'hint';
  readonly message: string;
  readonly fixes?: readonly Fix[];
  readonly related?: { readonly span: Span; readonly message: string };
  /** It only points from an `#include` to a problem in the included file. */
  readonly isPointer?: boolean;
  readonly isFromDriver?: boolean;
}

const MOST_PROBLEMS = 500;

/** Of one file. A whole shader answers for what it includes too. */
export async function problemsOf(project: Project, path: string, signal?: AbortSignal): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const view of await project.viewsOf(path, signal)) {
    await completed(view.reading, signal);
    problems.push(...problemsIn(view, project.companionOf(view.reading)));
  }
  return problems;
}

function problemsIn({ file, reading }: View, companion: Reading | undefined): Problem[] {
  const { revision, context } = reading;
  const faults = faultsOf(revision, {
    isPiece: !context.entry,
    isSpliced: isSpliced(reading.root),
    mayBeSupplied: suppliedNames(reading),
    companion: companion && {
      analysis: companion.analysis,
      name: companion.root.excerpt ? `the ${companion.context.stage} shader` : basename(companion.root.path),
    },
  });
  const isRoot = reading.root.path === file.path;
  const isWanted = ({ span, details }: GlslError): boolean =>
    span.file.path === file.path || (isRoot && !details.severity);
  const problems = faults
    .filter((fault) => isWanted(fault) && !isAboutChannel(fault, reading))
    .slice(0, MOST_PROBLEMS)
    .map((fault) => problemOf(fault, reading));
  // A script has its own language's colours, which leave no other way to grey a branch.
  const inactive = (file.excerpt ? inactiveIn(revision, file.path) : []).map((span): Problem => ({
    span,
    severity: 'hint',
    message: 'This branch is off with the defines that are known.',
  }));
  return [...problems, ...pointersTo(problems, reading), ...inactive];
}

function suppliedNames({ analysis, context }: Reading): (name: string) => boolean {
  const { source, shader } = analysis;
  // Which branches are on depends on the material.
  const isInOtherBranch = (name: string): boolean => analysis.unreadNames.some(({ text }) => text === name);
  const directives = source.directives.map(({ text }) => text);
  const required = directives.map((text) => /^#pragma glslify ?: ?(\w+) ?=/.exec(text)?.[1]);
  const extensions = directives.flatMap((text) => /^#extension (GL_\w+)/.exec(text)?.[1] ?? []);
  const hasUnknownExtension = extensions.some((name) => !shader.dialect.features.extensions.includes(name));
  return (name) =>
    required.includes(name) ||
    (hasUnknownExtension && /^gl_|(EXT|OES|OVR|ANGLE|NV|KHR|WEBGL)$/.test(name)) ||
    (context.library === 'three' && (THREE_MAY_SUPPLY.test(name) || isInOtherBranch(name)));
}

/** A Shadertoy channel may be a cube map or a volume, which the text does not say. */
function isAboutChannel({ span, message }: GlslError, { context }: Reading): boolean {
  return (
    context.entry === 'mainImage' &&
    /does not take \(sampler2D, i?vec3/.test(message) &&
    /\biChannel\d/.test(codeOf(span))
  );
}

function problemOf({ span, message, details }: GlslError, reading: Reading): Problem {
  const { kind, name, severity = 'error', fixes } = details;
  const problem: Problem = {
    span,
    message: sentence(message, span),
    severity,
    fixes,
    related: macroBehind(span, name, reading),
  };
  if (kind === 'include' && span.file.excerpt)
    return {
      ...problem,
      severity: 'information',
      message: 'This include is not found, so undeclared names are not reported in this shader.',
    };
  if (kind !== 'precision') return problem;
  // With no #version it may be for a viewer or a library that supplies one.
  const isSure = reading.analysis.source.declaresVersion;
  return { ...problem, severity: isSure ? 'error' : 'warning', fixes: [precisionFix(name!, reading)] };
}

/** A message may begin with a name, whose case must stay. */
function sentence(message: string, span: Span): string {
  const isProse =
    /^(this|there|the|an?|only|in|with|names|write|cannot|macros?|includes?|integers|unexpected|uniform blocks) /.test(
      message,
    );
  const isName = message.startsWith(`${codeOf(span)} is`) || message.startsWith(`${codeOf(span)} has`);
  return isProse && !isName ? message[0].toUpperCase() + message.slice(1) : message;
}

function precisionFix(type: string, { root: file }: Reading): Fix {
  const code = codeSpan(file);
  const last = [...codeOf(code).matchAll(/^[ \t]*#[ \t]*(version|extension)\b.*/gm)].at(-1);
  const newline = /\r\n/.test(file.text) ? '\r\n' : '\n';
  const statement = `precision highp ${type};`;
  const start = code.start + (last ? last.index + last[0].length : 0);
  const text = last || file.excerpt ? newline + statement : statement + newline;
  return { title: `Add "${statement}"`, edits: [{ span: { file, start, end: start }, text }] };
}

/** For a fault in what a macro gave: the place in its definition. */
function macroBehind(span: Span, name: string | undefined, { revision }: Reading): Problem['related'] {
  const { analysis, edited } = revision;
  const isHere = (other: Span): boolean => {
    if (other.file.path !== span.file.path || revision.isStale(other)) return false;
    const { start, end } = revision.current(other);
    return start === span.start && end === span.end;
  };
  if (!analysis.source.macros.isKnown(/^\w*/.exec(codeOf(span))![0])) return undefined;
  const tokens = [edited?.body.list, analysis.shader.list].flatMap(
    (list) => list?.tokens.filter((one) => one.definedAt && isHere(one.span)) ?? [],
  );
  const place = (tokens.find(({ text }) => text === name) ?? tokens.at(0))?.definedAt;
  return place && !place.file.generated ? { span: revision.current(place), message: 'In this macro.' } : undefined;
}

/** The first error of each included file also marks the `#include` that led to it. */
function pointersTo(problems: readonly Problem[], { root, revision }: Reading): Problem[] {
  const { inclusions } = revision.analysis.outline;
  const pointers = new Map<Span, Problem>();
  for (const { span, severity, message } of problems) {
    if (severity !== 'error' || span.file.path === root.path) continue;
    let via: Span | undefined = span;
    for (let steps = inclusions.length; via && via.file.path !== root.path && steps > 0; steps--) {
      const { path }: { path: string } = via.file;
      via = inclusions.find(({ file }) => file.path === path)?.span;
    }
    if (!via || pointers.has(via)) continue;
    const where = `${basename(span.file.path)}:${startOf(span).line}`;
    pointers.set(via, {
      span: revision.current(via),
      severity,
      message: `In ${where}: ${message}`,
      related: { span, message },
      isPointer: true,
    });
  }
  return [...pointers.values()];
}
