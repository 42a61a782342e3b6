/** The few calls of a native program that the agent must see even when it is idle. */
import type { LinkedProgram } from '../../intercept/program-records.js';
import type { TrackedContext } from '../../intercept/tracked-context.js';
import { C } from '../driver.js';
import type { ProgramLine } from './program-line.js';

export interface Hooked {
  readonly context: TrackedContext;
  /** Absent for a replayed call, which never asks for a result. */
  readonly line?: ProgramLine;
  readonly name: string;
  readonly args: readonly number[];
  /** The programs that have been linked, and have not drawn yet. */
  readonly fresh: Set<LinkedProgram>;
  proceed(): bigint;
}

export interface NativeHook {
  /** Matches core names. */
  readonly functions: RegExp;
  /** Default: always. */
  isNeeded?(context: TrackedContext): boolean;
  /** Gives the call's result, if it has one. */
  run(call: Hooked): bigint | number | void;
}

const programOf = ({ context, args }: Hooked): WebGLProgram | null => context.gl.native!.object('program', args[0]);
const hasInterruptedQueries = ({ gl }: TrackedContext): boolean => gl.native!.queries.earlier.size > 0;

export const NATIVE_HOOKS: readonly NativeHook[] = [
  {
    functions: /^glCompileShader$/,
    run({ context: { gl, programs }, args, proceed }) {
      proceed();
      const shader = gl.native!.object('shader', args[0]);
      if (!shader || !gl.isShader(shader)) return;
      const source = gl.getShaderSource(shader) ?? '';
      programs.shaders.set(shader, {
        type: gl.getShaderParameter(shader, gl.SHADER_TYPE) as number,
        source,
        compiled: source,
      });
    },
  },
  {
    // A name is used again once its shader has been deleted.
    functions: /^glCreateShader$/,
    run({ context: { gl, programs }, proceed }) {
      const name = proceed();
      programs.shaders.delete(gl.native!.object('shader', Number(BigInt.asUintN(32, name)))!);
      return name;
    },
  },
  {
    functions: /^gl(LinkProgram|ProgramBinary)$/,
    run(call) {
      const { context, fresh } = call;
      const program = programOf(call);
      call.proceed();
      fresh.delete(context.programs.linkOf(program)!);
      if (program && context.gl.isProgram(program)) fresh.add(context.programs.noteLink(context, program));
    },
  },
  {
    functions: /^glDeleteProgram$/,
    run(call) {
      const { gl, programs } = call.context;
      const program = programOf(call);
      if (program && program === gl.getParameter(gl.CURRENT_PROGRAM)) return void (programs.condemned = program);
      call.fresh.delete(programs.linkOf(program)!);
      call.proceed();
    },
  },
  {
    functions: /^glUseProgram$/,
    isNeeded: ({ programs }) => programs.condemned !== null,
    run(call) {
      const { gl, programs } = call.context;
      call.proceed();
      if (!programs.condemned || programs.condemned === programOf(call)) return;
      gl.deleteProgram(programs.condemned);
      programs.condemned = null;
    },
  },
  {
    functions: /^glBeginTransformFeedback$/,
    run({ context, args: [mode], proceed }) {
      proceed();
      context.gl.native!.feedbackMode = mode;
    },
  },
  {
    functions: /^glGetError$/,
    isNeeded: ({ errors }) => errors.all.length > 0,
    run: ({ context }) => context.errors.next(),
  },
  {
    functions: /^gl(BeginQuery|QueryCounter)/,
    isNeeded: hasInterruptedQueries,
    run({ context, name, args, proceed }) {
      context.gl.native!.queries.earlier.delete(args.at(name.startsWith('glQuery') ? 0 : -1)!);
      proceed();
    },
  },
  {
    functions: /^glGetQueryObject/,
    isNeeded: hasInterruptedQueries,
    run({ context, line, name, args: [query, what, address], proceed }) {
      const native = context.gl.native!;
      const isReady =
        what === C.QUERY_RESULT ||
        (what === C.QUERY_RESULT_NO_WAIT &&
          context.gl.getQueryParameter(native.object('query', query)!, C.QUERY_RESULT_AVAILABLE));
      proceed();
      const goesToBuffer = native.can('queryBuffers') && native.integer(C.QUERY_BUFFER_BINDING) !== 0;
      if (!isReady || goesToBuffer || !native.queries.earlier.has(query)) return;
      const result = name.includes('64') ? new BigUint64Array(1) : new Uint32Array(1);
      line!.read(address, result);
      native.queries.complete(query, result);
      line!.write(address, result);
    },
  },
];
