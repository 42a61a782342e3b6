import type { Stage } from '../../glsl/dialect.js';
import type { Site } from '../../glsl-instrument/sites.js';
import { GL_FUNCTIONS } from '../../host-agent/application-protocol.js';
import type { BreakpointRequest } from '../breakpoints/breakpoint.js';
import type { BindResult, Placement } from '../breakpoints/breakpoint-set.js';
import { coversLine, locateFunction, sitesAt } from '../breakpoints/locate.js';
import { toDebugError } from '../errors.js';
import type { Application } from './application.js';
import type { Program } from './program.js';
import { isVirtual, type ShaderText } from './shader-text.js';
import { stagesIn } from '../draw.js';

const NOT_YET = 'No shader that the application has drawn with so far has this code.';

/** `drawArrays`, `gl.drawArrays` and `glDrawArrays` are all the one function. */
export function glFunctionNamed(text: string): string | undefined {
  const name = text.trim().replace(/^gl\.?([A-Za-z])/, (_, first: string) => first.toLowerCase());
  // A native program has thousands more, and no shader's own function begins so.
  return GL_FUNCTIONS.find((known) => known === name) ?? /^gl[A-Z]\w+$/.exec(text.trim())?.[0];
}

function glFunctionOf({ target }: BreakpointRequest): string | undefined {
  return target.kind === 'function' ? glFunctionNamed(target.name) : undefined;
}

/** The breakpoints of an application, which outlast any one draw. One is verified once a shader has its code. */
export class ApplicationBreakpoints {
  private readonly groups = new Map<string, readonly BreakpointRequest[]>();
  /** For a stage, or for one breakpoint in it, why it is of no use to stop there. */
  private readonly refusals = new WeakMap<ShaderText, { whole?: string; byId: Map<number, string> }>();
  private readonly told = new Map<number, string>();
  private outcomes = new WeakMap<ShaderText, Map<number, readonly Site[] | string | undefined>>();
  private revision = -1;

  constructor(private readonly application: Application) {}

  get all(): BreakpointRequest[] {
    return [...this.groups.values()].flat();
  }

  get glCalls(): string[] {
    return this.all.flatMap((request) => (hasOptions(request) ? [] : (glFunctionOf(request) ?? [])));
  }

  get stopsOnErrors(): boolean {
    return this.all.some(({ target }) => target.kind === 'glError');
  }

  onGlCall(name: string): BreakpointRequest[] {
    return this.all.filter(
      (request) => glFunctionOf(request) === (glFunctionNamed(name) ?? name) && !hasOptions(request),
    );
  }

  replace(group: string, requests: readonly BreakpointRequest[]): void {
    this.groups.set(group, requests);
    const paths = this.all.flatMap(({ target }) =>
      target.kind === 'source' && !isVirtual(target.path) ? target.path : [],
    );
    this.application.texts.workspace.prefer(paths);
  }

  /** Those of a program's stages in which one may be hit, in the order in which they run. */
  stagesOf({ stages }: Program): Stage[] {
    const wanted = stagesIn(stages).filter(([stage]) => (this.application.config.stage ?? stage) === stage);
    return wanted
      .filter(([, text]) => this.all.some((request) => Array.isArray(this.outcomeIn(text, request))))
      .map(([stage]) => stage);
  }

  /** What a session of this program is to have, by group. */
  groupsFor({ stages }: Program): [string, BreakpointRequest[]][] {
    const own = (request: BreakpointRequest): BreakpointRequest[] => {
      const { target } = request;
      if (target.kind !== 'source') return target.kind === 'glError' || glFunctionOf(request) ? [] : [request];
      const position = stagesIn(stages)
        .map(([, text]) => text.own(target))
        .find(Boolean);
      return position ? [{ ...request, target: { kind: 'source', ...position } }] : [];
    };
    return [...this.groups].map(([group, requests]) => [group, requests.flatMap(own)]);
  }

  /** A condition, for one, may turn out not to fit once it is compiled. */
  noteResults(text: ShaderText, results: readonly BindResult[]): void {
    for (const result of results) {
      const request = this.all.find(({ id }) => id === result.id);
      if ('problem' in result && request && Array.isArray(this.outcomeIn(text, request)))
        this.refusalsOf(text).byId.set(result.id, result.problem);
    }
  }

  giveUpOn(text: ShaderText, problem: string): void {
    this.refusalsOf(text).whole = problem;
  }

  placementOf(request: BreakpointRequest): Placement {
    const placement = this.place(request);
    this.told.set(request.id, summaryOf(placement));
    return placement;
  }

  /** Those that have changed since the editor was last told. */
  news(): Placement[] {
    return this.all.flatMap((request) => {
      const before = this.told.get(request.id);
      const placement = request.target.kind === 'data' ? undefined : this.placementOf(request);
      return placement && summaryOf(placement) !== before ? [placement] : [];
    });
  }

  private place(request: BreakpointRequest): Placement {
    const { target } = request;
    if (glFunctionOf(request) && hasOptions(request))
      return { ...request, problem: 'A breakpoint on a GL function takes no condition or hit count.' };
    if (glFunctionOf(request) || target.kind === 'glError' || target.kind === 'fault') return { ...request, sites: [] };
    const texts = new Set(this.application.programs.flatMap(({ stages }) => Object.values(stages)));
    const outcomes = [...texts].map((text) => this.outcomeIn(text, request));
    const sites = outcomes.find((outcome) => typeof outcome === 'object');
    // One in a read-only source stays there, though its statement may be shown in a file.
    if (sites)
      return {
        ...request,
        sites:
          target.kind === 'source' && sites[0].origin.span.file.path !== target.path && isVirtual(target.path)
            ? []
            : sites,
      };
    const problem = outcomes.find((outcome) => typeof outcome === 'string');
    if (problem) return { ...request, problem, isPending: true };
    if (target.kind !== 'source' || isVirtual(target.path)) return { ...request, problem: NOT_YET, isPending: true };
    const snippets = this.application.texts.workspace.snippetsOf(target.path);
    if (snippets.some(({ file, form }) => form !== 'quoted' && coversLine(file, target.line)))
      return { ...request, problem: NOT_YET, isPending: true };
    const advice =
      'This line is not GLSL in a shader file or a template string. For GLSL in quoted strings, ' +
      "set the breakpoint in the shader's read-only source, under Loaded Scripts.";
    return { ...request, problem: advice };
  }

  /** Its sites, or why it has none; undefined if it has nothing to do with this text. */
  private outcomeIn(text: ShaderText, request: BreakpointRequest): readonly Site[] | string | undefined {
    const { revision } = this.application.texts.workspace;
    if (revision !== this.revision) [this.revision, this.outcomes] = [revision, new WeakMap()];
    if (!this.outcomes.has(text)) this.outcomes.set(text, new Map());
    const known = this.outcomes.get(text)!;
    if (!known.has(request.id)) known.set(request.id, locateIn(text, request));
    const { whole, byId } = this.refusalsOf(text);
    return known.get(request.id) && (whole ?? byId.get(request.id) ?? known.get(request.id));
  }

  private refusalsOf(text: ShaderText): { whole?: string; byId: Map<number, string> } {
    if (!this.refusals.has(text)) this.refusals.set(text, { byId: new Map() });
    return this.refusals.get(text)!;
  }
}

function hasOptions({ condition, hitCondition }: BreakpointRequest): boolean {
  return Boolean(condition?.trim() || hitCondition?.trim());
}

function summaryOf(placement: Placement): string {
  return 'problem' in placement ? placement.problem : String(placement.sites.at(0)?.origin.span.start);
}

/** A shader is parsed only if the breakpoint may be in it. */
function locateIn(text: ShaderText, request: BreakpointRequest): readonly Site[] | string | undefined {
  const { target } = request;
  try {
    if (target.kind === 'fault') return text.marked.sites;
    if (target.kind === 'function' && !glFunctionOf(request)) {
      const [name] = /\w*/.exec(target.name.trim())!;
      return new RegExp(`\\b${name}\\s*\\(`).test(text.file.text)
        ? locateFunction(text.marked, target.name)
        : undefined;
    }
    const position = target.kind === 'source' ? text.own(target) : undefined;
    return position && sitesAt(text.marked, position);
  } catch (error) {
    return toDebugError(error).message;
  }
}
