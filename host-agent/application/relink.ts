import type { ApplicationExchanges } from '../application-protocol.js';
import type { ProgramText } from '../protocol.js';
import type { LinkedProgram } from '../intercept/program-records.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { activeAttributes, compileStages, linkProgram } from '../programs.js';
import { bindBlocks, blockBindings } from '../uniform-blocks.js';
import { readUniforms, uniformSetter } from '../uniforms.js';

/** Gives the application's own program other text, and keeps its uniforms, blocks and attributes as they are. */
export function relink(
  context: TrackedContext,
  linked: LinkedProgram,
  text: ProgramText,
): ApplicationExchanges['replace'][1] {
  const { gl, api } = context;
  const { program } = linked;
  if (api === 2 && gl.getParameter(gl.TRANSFORM_FEEDBACK_ACTIVE))
    throw new Error('a program cannot be changed while transform feedback is active. Go on, and save again');
  const locations = new Map(activeAttributes(gl, program).map(({ name, location }) => [name, location]));
  const uniforms = { ...linked.keptUniforms, ...readUniforms(gl, program) };
  const blocks = api === 2 ? blockBindings(gl, program) : undefined;

  // A link that fails would take the program away from the application, so it is tried on another first.
  const trial = linkProgram(gl, { ...text, feedback: api === 2 ? feedbackOf(context, program) : undefined }, locations);
  if ('rejection' in trial) return { ...trial, unset: [] };
  gl.deleteProgram(trial.program);

  const attached = gl.getAttachedShaders(program) ?? [];
  const shaders = compileStages(gl, text).map(([, shader]) => shader);
  for (const shader of attached) gl.detachShader(program, shader);
  for (const shader of shaders) gl.attachShader(program, shader);
  for (const [name, location] of locations) gl.bindAttribLocation(program, location, name);
  gl.linkProgram(program);
  for (const shader of shaders) {
    gl.detachShader(program, shader);
    gl.deleteShader(shader);
  }
  for (const shader of attached) if (gl.isShader(shader)) gl.attachShader(program, shader);

  gl.useProgram(program);
  uniformSetter(gl, program)(uniforms);
  for (const [name, call] of linked.missedCalls) {
    const location = gl.getUniformLocation(program, name);
    if (location && linked.missedCalls.delete(name)) call(location);
  }
  if (blocks) bindBlocks(gl, program, blocks);
  Object.assign(linked, { text, newLocations: new Map(), keptUniforms: uniforms });
  context.demand('uniforms');
  const names = [...Object.keys(readUniforms(gl, program)), ...activeAttributes(gl, program).map(({ name }) => name)];
  return { unset: names.filter((name) => !(name in uniforms) && !locations.has(name)) };
}

function feedbackOf({ gl }: TrackedContext, program: WebGLProgram): { varyings: string[]; mode: number } {
  const length = gl.getProgramParameter(program, gl.TRANSFORM_FEEDBACK_VARYINGS) as number;
  return {
    varyings: Array.from({ length }, (_, index) => gl.getTransformFeedbackVarying(program, index)!.name),
    mode: gl.getProgramParameter(program, gl.TRANSFORM_FEEDBACK_BUFFER_MODE) as number,
  };
}
