/** Makes a trace's calls, or a capture's, on whatever plays each context. */
import type { TrackedContext } from '../intercept/tracked-context.js';
import { implied, TraceFault, type TraceCall } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { functionOf, namesIn, numberOf } from '../trace/functions.js';
import { ClientArrays, FIRST_OWN_BUFFER, isReplayed } from '../trace/portable.js';

/** One context of the trace, in one of the host's. Its calls pass through the agent, as an application's do. */
export interface Playback {
  readonly context: TrackedContext;
  /** Of a GL function, or the markers `resize` and `getExtension`. */
  issue(call: TraceCall): void;
  programNamed(name: number): WebGLProgram | null;
  /** Makes it current. */
  enter?(): void;
}

export class Player {
  private readonly playbacks = new Map<number, Playback>();
  private readonly clientArrays = new ClientArrays();
  private readonly ownBuffers: TraceCall[] = [];

  constructor(
    private readonly playing: (call: TraceCall, work: () => void) => void,
    private readonly open: (context: number) => Playback,
  ) {}

  enter(context: number): Playback {
    const playback = this.playbacks.get(context) ?? this.playbacks.set(context, this.open(context)).get(context)!;
    playback.enter?.();
    return playback;
  }

  play(call: TraceCall): void {
    const { role, verb } = functionOf(call);
    const playback = this.enter(call.context);
    if (role === 'foreign')
      throw new TraceFault(`it calls ${call.name}, which rests on something that a trace does not hold`);
    if (verb === 'describeProgram') return expectLinked(playback, call);
    if (verb === 'createContext' || verb === 'endFrame' || !isReplayed(call)) return;
    for (const step of verb === 'clearCanvas'
      ? clearing(playback.context, call.context)
      : this.clientArrays.rewrite(call)) {
      if (step.name === 'glGenBuffers' && namesIn(step.args[1])[0] >= FIRST_OWN_BUFFER) this.ownBuffers.push(step);
      this.playing(step, () => playback.issue(step));
    }
  }

  dispose(): void {
    for (const call of this.ownBuffers.splice(0)) this.play({ ...call, name: 'glDeleteBuffers' });
  }
}

/** A program that the application could use, and this host cannot, would draw nothing and say nothing. */
function expectLinked(playback: Playback, call: TraceCall): void {
  const { gl } = playback.context;
  const name = numberOf(call, 'program')!;
  const program = playback.programNamed(name);
  if (!numberOf(call, 'isLinked') || !program || gl.getProgramParameter(program, gl.LINK_STATUS)) return;
  const logs = [
    ...(gl.getAttachedShaders(program) ?? []).map((shader) => gl.getShaderInfoLog(shader)),
    gl.getProgramInfoLog(program),
  ];
  const reason =
    logs
      .join('\n')
      .split('\n')
      .find((line) => /error/i.test(line)) ?? logs.join(' ');
  throw new TraceFault(`this driver refuses its program ${name}: ${reason.trim()}`);
}

/** What a browser does to a canvas that it has shown, as calls that leave the state as it is. */
function clearing({ gl, api }: TrackedContext, id: number): TraceCall[] {
  const call = (name: string, ...args: number[]): TraceCall => implied(id, name, ...args);
  const read = (name: string): number[] => {
    const value = gl.getParameter(C[name]) as number | number[];
    return Array.from(typeof value === 'object' ? value : [value], Number);
  };
  const settings: [string, string, number[], ...number[]][] = [
    ['glClearColor', 'COLOR_CLEAR_VALUE', [0, 0, 0, 0]],
    ['glClearDepthf', 'DEPTH_CLEAR_VALUE', [1]],
    ['glClearStencil', 'STENCIL_CLEAR_VALUE', [0]],
    ['glColorMask', 'COLOR_WRITEMASK', [1, 1, 1, 1]],
    ['glDepthMask', 'DEPTH_WRITEMASK', [1]],
    ['glStencilMaskSeparate', 'STENCIL_WRITEMASK', [0xff], C.FRONT],
  ];
  const switches = [C.SCISSOR_TEST, ...(api === 2 ? [C.RASTERIZER_DISCARD] : [])].filter((code) => gl.isEnabled(code));
  return [
    ...switches.map((code) => call('glDisable', code)),
    ...settings.map(([setter, , values, ...face]) => call(setter, ...face, ...values)),
    call('clearCanvas'),
    ...settings.map(([setter, name, , ...face]) => call(setter, ...face, ...read(name))),
    ...switches.map((code) => call('glEnable', code)),
  ];
}
