/** How an answer leaves each stage. */
import type { Dialect } from '../glsl/dialect.js';
import type { Shader } from '../glsl/shader.js';
import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { arrayOf, FLOAT, INT, numeric, VOID, type Type } from '../glsl/types.js';
import { ES_100, has, versionDirective, versionOf, type Version } from '../glsl/versions.js';
import * as b from './build.js';
import { FINGERPRINT } from './rewriters/fingerprint.js';

const UVEC3 = numeric('uint', 3);
const UVEC4 = numeric('uint', 4);

/** What a replay must know to collect the answers of any stage but the fragment one. */
export interface Outlet {
  /** They stand in for the application's later stages. */
  readonly stubs: Partial<Record<Dialect['stage'], string>>;
  /** For transform feedback. */
  readonly answerVarying?: string;
  /** Without transform feedback, each vertex is drawn as a point at the place that this attribute gives. */
  readonly placeAttribute?: string;
  /** For a stage that has no output of its own: a buffer, and the uniform that says whose answer comes first in it. */
  readonly answerBuffer?: { readonly binding: number; readonly firstUniform: string };
}

/** Only GLSL ES 1.00 has to answer in floats. */
export function hasExactWords({ version }: Dialect): boolean {
  return version !== ES_100;
}

/** Desktop versions can be linked with one another, so ours is one that has integer outputs, and buffers where needed. */
export function instrumentedVersion({ version, stage, features }: Dialect): Version {
  if (!has(version, 'desktop')) return version;
  return versionOf(
    Math.max(version.number, answersInBuffer(stage) ? 430 : 330),
    features.native === 'core' ? 'core' : version.profile,
  );
}

export function answersInBuffer(stage: Dialect['stage']): boolean {
  return stage === 'compute' || stage === 'tessControl';
}

/** The built-in itself, where the shader's own variable of that name may have been made a plain global. */
export function realBuiltin(name: string, type: Type = b.VEC4): Variable {
  return b.fresh(name, type, { isBuiltin: true });
}

export class StageOutlet {
  readonly answer: Variable;
  private readonly place = b.fresh('place', numeric('float', 2), { storage: 'input' });
  private readonly first = b.fresh('first', INT, { storage: 'uniform' });

  /** @param isSummed A fragment's answer is then floats, which blending can add up. */
  constructor(
    private readonly shader: Shader,
    isSummed = false,
  ) {
    const { dialect } = shader;
    const { stage } = dialect;
    if (!hasExactWords(dialect))
      this.answer =
        stage === 'vertex'
          ? b.fresh('answer', b.VEC4, { storage: 'output' })
          : dialect.features.native
            ? b.fresh('answer', b.VEC4)
            : realBuiltin('gl_FragColor');
    else if (answersInBuffer(stage)) this.answer = b.fresh('answer', UVEC4);
    else
      this.answer = b.fresh('answer', isSummed ? b.VEC4 : UVEC4, {
        storage: 'output',
        qualifiers: stage === 'fragment' ? [] : ['flat'],
      });
  }

  /** Declarations that the tree cannot express. */
  get preamble(): string[] {
    const { stage } = this.shader.dialect;
    if (stage === 'geometry') return ['layout(points, max_vertices = 1) out;'];
    // Each vertex then comes once, however many primitives share it.
    if (stage === 'tessEvaluation') return ['layout(point_mode) in;'];
    return answersInBuffer(stage)
      ? [`layout(std430, binding = ${this.binding}) buffer ShadertapAnswers { highp uvec4 shadertapAnswers[]; };`]
      : [];
  }

  /**
   * Runs once `answer` is set.
   * @param truth Holds, though the compiler cannot tell.
   */
  send(truth: Expression): Statement[] {
    const { dialect } = this.shader;
    if (dialect.stage === 'geometry') return [b.run(b.builtin('EmitVertex', VOID))];
    if (answersInBuffer(dialect.stage)) return this.store();
    if (hasExactWords(dialect)) return [];
    // gl_FragColor is mediump. Mesa rounds it to 16 bits if its value comes straight from branches, and not after a product.
    if (dialect.stage === 'fragment')
      return dialect.features.native
        ? [b.set(realBuiltin('gl_FragColor'), b.binary(this.answer, '*', b.construct(FLOAT, truth)))]
        : [];
    return [
      b.set(realBuiltin('gl_Position'), b.construct(b.VEC4, this.place, 0, 1)),
      b.set(realBuiltin('gl_PointSize', FLOAT), b.float(1)),
    ];
  }

  describe(nameOf: (variable: Variable) => string): Outlet {
    const { dialect } = this.shader;
    const { stage, version } = dialect;
    const stub = (...lines: string[]): string =>
      [versionDirective(instrumentedVersion(dialect)), ...lines, 'void main() {}\n'].join('\n');
    const extensions = version.extensions
      .filter((name) => name.includes('tessellation'))
      .map((name) => `#extension ${name} : enable`);
    const stubs = {
      ...(stage === 'tessControl' && { tessEvaluation: stub(...extensions, 'layout(triangles) in;') }),
      ...(stage !== 'compute' && { fragment: stub() }),
    };
    if (answersInBuffer(stage))
      return { stubs, answerBuffer: { binding: this.binding, firstUniform: nameOf(this.first) } };
    const answerVarying = nameOf(this.answer);
    if (hasExactWords(dialect)) return { stubs, answerVarying };
    return {
      answerVarying,
      stubs: {
        fragment: `${versionDirective(ES_100)}\nvarying highp vec4 ${answerVarying};\nvoid main() { gl_FragColor = ${answerVarying}; }\n`,
      },
      placeAttribute: nameOf(this.place),
    };
  }

  private get binding(): number {
    return this.shader.dialect.features.spareBinding ?? 0;
  }

  /** Each invocation has two vectors: its answer, and the fingerprint of what it read from the others. */
  private store(): Statement[] {
    const answers = realBuiltin('shadertapAnswers', arrayOf(UVEC4, 1, 'runtime'));
    const at = b.fresh('at', INT);
    const length: Expression = { kind: 'length', type: INT, object: b.read(answers) };
    return [
      b.set(at, b.binary(b.binary(this.number, '-', this.first), '*', 2)),
      b.when(
        b.allOf(b.binary(at, '>=', 0), b.binary(at, '<', length)),
        b.set(b.element(answers, at), this.answer),
        b.set(b.element(answers, b.binary(at, '+', 1)), b.construct(UVEC4, FINGERPRINT)),
      ),
    ];
  }

  private get number(): Expression {
    const { dialect, layout } = this.shader;
    if (dialect.stage === 'tessControl')
      return b.binary(
        b.binary(realBuiltin('gl_PrimitiveID', INT), '*', layout.out.get('vertices') ?? 1),
        '+',
        realBuiltin('gl_InvocationID', INT),
      );
    const [id, groups, size] = ['gl_GlobalInvocationID', 'gl_NumWorkGroups', 'gl_WorkGroupSize'].map((name) =>
      realBuiltin(name, UVEC3),
    );
    const along = (axis: number, rest: Expression): Expression =>
      b.binary(b.swizzle(id, [axis]), '+', b.binary(b.swizzle(b.binary(groups, '*', size), [axis]), '*', rest));
    return b.construct(INT, along(0, along(1, b.swizzle(id, [2]))));
  }
}
