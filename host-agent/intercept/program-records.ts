/** A program's text is noted as it is linked, because its shaders may be changed, detached or deleted afterwards. */
import { SIGNATURES } from '../generated/signatures.js';
import { noting, type Hook, type Hooks } from './hook.js';
import type { TrackedContext } from './tracked-context.js';
import { SHADER_TYPES } from '../programs.js';
import { SHADER_STAGES, type ProgramText, type UniformValues } from '../protocol.js';

/** One link of a program. */
export interface LinkedProgram {
  readonly id: number;
  readonly program: WebGLProgram;
  text: ProgramText;
  /** For replays: the stages that must differ from `text`. */
  standIns?: ProgramText;
  /** Why it has no text, if it has none. */
  readonly refusal?: string;
  /** The WebGL extensions that were enabled when it was linked. */
  readonly extensions: readonly string[];
  /** What the application asked for, which includes attributes that the driver dropped. */
  readonly boundAttributes: ReadonlyMap<string, number>;
  /** Set once an edit has linked it again: the new location for each that the application still has. */
  newLocations?: Map<string, WebGLUniformLocation | null>;
  /** The values from before an edit, for uniforms that it leaves unused and a later one uses again. */
  keptUniforms?: UniformValues;
  /** The application's latest call for each of those, to be made once it has a location again. */
  readonly missedCalls: Map<string, (location: WebGLUniformLocation) => unknown>;
  /** Whether the debugger has been told of it. */
  isKnown: boolean;
}

let lastId = 0;

export class ProgramRecords {
  current: WebGLProgram | null = null;
  /** The current program, if the application has deleted it. A replay would end it for good, so that waits. */
  condemned: WebGLProgram | null = null;
  readonly shaders = new WeakMap<WebGLShader, { type: number; source: string; compiled: string }>();
  readonly boundAttributes = new WeakMap<WebGLProgram, Map<string, number>>();
  readonly locations = new WeakMap<WebGLUniformLocation, { linked: LinkedProgram; name: string }>();
  private readonly links = new WeakMap<WebGLProgram, LinkedProgram>();

  linkOf(program: WebGLProgram | null): LinkedProgram | undefined {
    return program ? this.links.get(program) : undefined;
  }

  noteLink({ gl, extensions }: TrackedContext, program: WebGLProgram): LinkedProgram {
    const shaders = gl.getAttachedShaders(program) ?? [];
    // One that was made before the agent came is asked for what it can still tell.
    const typeOf = (one: WebGLShader): unknown =>
      this.shaders.get(one)?.type ?? gl.getShaderParameter(one, gl.SHADER_TYPE);
    const stages = SHADER_STAGES.flatMap((stage) => {
      const texts = shaders
        .filter((one) => typeOf(one) === SHADER_TYPES[stage])
        .map((one) => this.shaders.get(one)?.compiled ?? gl.getShaderSource(one) ?? '');
      // Desktop OpenGL links several shaders into one stage.
      const joined = texts
        .map((text, index) => (index === 0 ? text : text.replace(/^\s*#\s*version.*/m, '')))
        .join('\n');
      return texts.length > 0 ? [[stage, joined] as const] : [];
    });
    const hasText = stages.length > 0 && stages.every(([, text]) => text !== '');
    const linked = {
      ...{ id: ++lastId, program, text: Object.fromEntries(stages) },
      refusal: hasText
        ? undefined
        : (gl.native?.whyNoText(shaders) ??
          'This program was linked before the agent was loaded, and its text is gone. Load the agent first.'),
      ...{ extensions: [...extensions.names], boundAttributes: new Map(this.boundAttributes.get(program)) },
      missedCalls: new Map(),
      isKnown: false,
    };
    this.links.set(program, linked);
    return linked;
  }
}

export const PROGRAM_HOOKS: Hooks = {
  createShader: noting(({ programs }, [type]: [number], shader: WebGLShader | null) => {
    if (shader) programs.shaders.set(shader, { type, source: '', compiled: '' });
  }),
  shaderSource: noting(({ programs }, [shader, source]: [WebGLShader, string]) => {
    const record = programs.shaders.get(shader);
    if (record) record.source = String(source);
  }),
  compileShader: noting(({ programs }, [shader]: [WebGLShader]) => {
    const record = programs.shaders.get(shader);
    if (record) record.compiled = record.source;
  }),
  bindAttribLocation: noting(({ programs }, [program, location, name]: [WebGLProgram | null, number, string]) => {
    const { boundAttributes } = programs;
    if (program)
      boundAttributes.set(program, (boundAttributes.get(program) ?? new Map<string, number>()).set(name, location));
  }),
  linkProgram: noting((context, [program]: [WebGLProgram | null]) => {
    if (program && context.gl.isProgram(program)) context.programs.noteLink(context, program);
  }),
  getUniformLocation: noting(({ programs }, [program, name]: [WebGLProgram, string], location: object | null) => {
    const linked = programs.linkOf(program);
    if (location && linked) programs.locations.set(location, { linked, name });
  }),
  useProgram({ gl, programs }, [program = null]: [(WebGLProgram | null)?], proceed) {
    proceed();
    programs.current = program;
    if (!programs.condemned || programs.condemned === program) return;
    gl.deleteProgram(programs.condemned);
    programs.condemned = null;
  },
  deleteProgram({ programs }, [program]: [WebGLProgram | null], proceed) {
    if (program && program === programs.current) programs.condemned = program;
    else proceed();
  },
  getProgramParameter: ({ gl, programs }, [program, name]: [WebGLProgram, number], proceed) =>
    (name === gl.DELETE_STATUS && program !== null && program === programs.condemned) || proceed(),
};

function relocating(position: number): Hook {
  return ({ gl, programs }, args: WebGLUniformLocation[], proceed) => {
    const { linked, name } = programs.locations.get(args[position]) ?? {};
    if (!linked?.newLocations || !name || programs.linkOf(linked.program) !== linked) return proceed();
    if (!linked.newLocations.has(name)) linked.newLocations.set(name, gl.getUniformLocation(linked.program, name));
    const location = linked.newLocations.get(name);
    if (location) return proceed(args.with(position, location));
    // The edit has left this uniform unused. Libraries fill one array again and again, so it is copied.
    const kept = args.map((arg) => (ArrayBuffer.isView(arg) || Array.isArray(arg) ? (arg as unknown[]).slice() : arg));
    if (position === 0) linked.missedCalls.set(name, (later) => proceed(kept.with(0, later)));
    return position === 0 ? undefined : null;
  };
}

/** After an edit, the application goes on using the uniform locations of the program as it was. */
export const UNIFORM_HOOKS: Hooks = {
  ...Object.fromEntries(
    Object.keys(SIGNATURES).flatMap((name) => (/^uniform(Matrix)?\d/.test(name) ? [[name, relocating(0)]] : [])),
  ),
  getUniform: relocating(1),
};

export function replayText({ text, standIns }: LinkedProgram): ProgramText {
  return { ...text, ...standIns };
}
