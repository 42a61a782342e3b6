import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { stageName, type DriverFeatures, type Stage } from '../../glsl/dialect.js';
import { GlslError } from '../../glsl/errors.js';
import { lex, type Token } from '../../glsl/lexer.js';
import { checkNesting } from '../../glsl/parser/token-list.js';
import { plainText } from '../../glsl/plain-text.js';
import { preprocess, type Preprocessed } from '../../glsl/preprocessor/preprocess.js';
import { Shader } from '../../glsl/shader.js';
import { sourceFile, startOf, type SourceFile } from '../../glsl/source.js';
import { NAMES_FEEDBACK, withoutFeedbackLayout } from '../../glsl-instrument/feedback-layout.js';
import { countingFrom, MAY_COUNT } from '../../glsl-instrument/origins.js';
import { markSites } from '../../glsl-instrument/rewriters/mark-sites.js';
import type { MarkedShader } from '../../glsl-instrument/sites.js';
import { ORIGIN_UNIFORMS } from '../../host-agent/protocol.js';
import { coversLine, type SourcePosition } from '../breakpoints/locate.js';
import { DebugError, toDebugError } from '../errors.js';
import { fileIdentity } from '../files/shader-reader.js';
import type { CompiledText } from '../scene/driver-log.js';
import { GivenUnits } from '../sources/align.js';
import { findInclusions, type Inclusion } from '../sources/match.js';
import { applyEdits, editsFor } from '../sources/patch.js';
import { originsOf, unitsOf } from '../sources/units.js';
import type { Workspace } from '../sources/workspace.js';
import { suffixOf } from '../scene/stage-source.js';
import { ES_100, GLSL_110 } from '../../glsl/versions.js';

/** No file is there. It gives text that has none a path, by which editors know its language and its breakpoints. */
const VIRTUAL_FOLDER = resolve('/shadertap-sources');

const NO_INCLUDES = { include: () => ({ searched: 'nothing, as a driver takes no #include' }) };

export function isVirtual(path: string): boolean {
  return path.startsWith(VIRTUAL_FOLDER);
}

interface Composition {
  readonly inclusions: readonly Inclusion[];
  readonly lines: readonly Token[][];
  readonly parts: readonly SourceFile[];
  /** Parsed when first needed. */
  marked?: MarkedShader | DebugError;
}

/** One stage's text as the driver has it, read as the user's own files wherever it came from them. */
export class ShaderText {
  /** The whole text, as a read-only source. */
  readonly file: SourceFile;
  /** The application cannot have made it of files that were saved later. */
  private readonly firstRevision: number;
  private lexed: { lines: Token[][]; given: GivenUnits } | undefined;
  private composed: (Composition & { revision: number }) | undefined;

  constructor(
    readonly stage: Stage,
    text: string,
    name: string,
    private readonly features: DriverFeatures,
    private readonly workspace: Workspace,
    /** The file of the program's other stage. */
    private readonly partner?: string,
  ) {
    this.firstRevision = workspace.revision;
    const hash = createHash('sha1').update(text).digest('hex').slice(0, 6);
    this.file = sourceFile(
      resolve(VIRTUAL_FOLDER, `${name.replace(/[^\w.-]+/g, '-')}-${hash}.${suffixOf(stage)}`),
      text,
    );
  }

  get inclusions(): readonly Inclusion[] {
    return this.composition.inclusions;
  }

  /** The user's file that the most of it comes from. */
  get mainFile(): SourceFile | undefined {
    const hasMain = ({ snippet }: Inclusion): number =>
      Number(snippet.units.some(({ key }) => key.startsWith('void main (')));
    return this.inclusions.toSorted((a, b) => hasMain(b) - hasMain(a) || b.pairs.length - a.pairs.length).at(0)?.snippet
      .file;
  }

  /** Whether some of it stands in more than one of the user's files. */
  get hasTwins(): boolean {
    return this.inclusions.some(({ snippet }) => this.workspace.hasTwin(snippet));
  }

  /** Throws if we cannot read it. */
  get marked(): MarkedShader {
    const { composition, stage, features } = this;
    try {
      if (!composition.marked) {
        const source = this.preprocess(composition);
        composition.marked = markSites(new Shader(source, { version: source.version, stage, features }), 'main');
      }
    } catch (error) {
      const { message, place } = toDebugError(error);
      composition.marked = new DebugError(
        `Shadertap cannot instrument this ${stageName(stage)} shader: ${message}`,
        place,
      );
    }
    if (composition.marked instanceof DebugError) throw composition.marked;
    return composition.marked;
  }

  /** What replays use in place of a shader that reads its place in the draw, or names its own transform feedback. */
  standIn(followsGeometry: boolean): string | undefined {
    if (![MAY_COUNT, NAMES_FEEDBACK].some((pattern) => pattern.test(this.file.text))) return undefined;
    try {
      const { text } = plainText(this.preprocess());
      const changed = countingFrom(ORIGIN_UNIFORMS, this.stage, withoutFeedbackLayout(text), followsGeometry);
      return changed === text ? undefined : changed;
    } catch (error) {
      if (error instanceof GlslError) return undefined;
      throw error;
    }
  }

  /** For sending the driver's messages back to the user's lines. */
  get compiledText(): CompiledText {
    const lineOrigins = Array<Token['span'] | undefined>(this.file.lineStarts.length).fill(undefined);
    for (const { line, span } of this.composition.lines.flat()) lineOrigins[line - 1] ??= span;
    return { text: this.file.text, lineOrigins, root: this.mainFile ?? this.file, isVersionAssumed: false };
  }

  /** Where its sites are for a position, if that is in this shader. Those of the whole text may be in the user's files. */
  own(position: SourcePosition): SourcePosition | undefined {
    if (position.path !== this.file.path) {
      const identity = fileIdentity(position.path);
      const isHere = this.composition.parts.some(
        (part) => coversLine(part, position.line) && fileIdentity(part.path) === identity,
      );
      return isHere ? position : undefined;
    }
    const code = this.composition.lines.filter(([first]) => first.text !== '#').flat();
    const { span } = code.find(({ line }) => line >= position.line) ?? {};
    return span && span.file !== this.file ? { path: span.file.path, ...startOf(span) } : position;
  }

  /** The text that the application would make of the user's files as they are now, or were at a revision. */
  edited(revision = this.workspace.revision): string {
    const { workspace, file } = this;
    const candidates = workspace.versionsUpTo(this.firstRevision);
    if (!candidates) return file.text;
    const { given } = this.tokens;
    const inclusions = findInclusions(given, candidates, (snippet) => workspace.rank(snippet, this.partner));
    const edits = inclusions
      .filter(({ isIteration }) => !isIteration)
      .flatMap((inclusion) => {
        const successor = workspace.successorOf(inclusion.snippet, revision);
        return successor ? editsFor(inclusion, successor, given.units) : [];
      });
    return applyEdits(file.text, edits);
  }

  private get tokens(): NonNullable<ShaderText['lexed']> {
    if (this.lexed) return this.lexed;
    let lines: Token[][] = [];
    try {
      lines = lex(this.file);
    } catch (error) {
      // It then matches nothing, and reading it says why.
      if (!(error instanceof GlslError)) throw error;
    }
    return (this.lexed = { lines, given: new GivenUnits(unitsOf(lines)) });
  }

  private get composition(): Composition & { revision: number } {
    const { workspace, composed } = this;
    const { revision } = workspace;
    if (composed?.revision === revision) return composed;
    const inclusions = findInclusions(this.tokens.given, workspace.snippets, (snippet) =>
      workspace.rank(snippet, this.partner),
    );
    const snippetsOf = (list: readonly Inclusion[]): Set<unknown> => new Set(list.map(({ snippet }) => snippet));
    const [before, now] = [snippetsOf(composed?.inclusions ?? []), snippetsOf(inclusions)];
    const isSame = composed && before.size === now.size && [...now].every((snippet) => before.has(snippet));
    return (this.composed = { ...(isSame ? composed : this.compose(inclusions)), revision });
  }

  /** Only a statement that is the same in both is shown in the user's file, so what is shown is what runs. */
  private compose(inclusions: readonly Inclusion[]): Composition {
    const { lines, given } = this.tokens;
    const spans = new Map<Token, Token['span']>();
    const parts = inclusions.map(({ snippet, pairs }) => {
      const file = { ...snippet.file };
      for (const [row, at] of pairs) {
        const origins = originsOf(snippet.units[row], given.units[at])!;
        given.units[at].tokens.forEach((token, index) => spans.set(token, { ...origins[index].span, file }));
      }
      return file;
    });
    return {
      inclusions,
      parts,
      lines: lines.map((line) => line.map((token) => ({ ...token, span: spans.get(token) ?? token.span }))),
    };
  }

  private preprocess(composition?: Composition): Preprocessed {
    const composed = composition?.lines.length ? composition : undefined;
    const source = preprocess(this.file, {
      reader: NO_INCLUDES,
      defines: {},
      defaultVersion: (this.features.native ?? 'es') === 'es' ? ES_100 : GLSL_110,
      features: this.features,
      composed,
    });
    checkNesting(source.tokens);
    return source;
  }
}
