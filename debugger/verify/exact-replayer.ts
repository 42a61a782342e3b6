import { plainText } from '../../glsl/plain-text.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';
import { withExactOutputs, withExactPosition } from '../../glsl-instrument/exact.js';
import { instrumentedVersion } from '../../glsl-instrument/outlet.js';
import { mapStages } from '../draw.js';
import { StageReplayer } from '../stage-replayer.js';
import type { ProgramSource } from '../../host-agent/protocol.js';
import { ES_100 } from '../../glsl/versions.js';

/** Forbids the driver to reorder arithmetic, in the plain shader and the instrumented ones alike. */
export class ExactReplayer extends StageReplayer {
  static like(stage: StageReplayer): ExactReplayer {
    return Object.assign(new ExactReplayer(stage.draw, stage.stage, stage.loopLimit), { count: stage.count });
  }

  override compile({ text, outlet }: Pick<Instrumented, 'text' | 'outlet'>): Promise<number> {
    const exact = (one: string): string => withExactOutputs(one, outlet?.answerVarying);
    return super.compile({ text: exact(text), outlet: outlet && { ...outlet, stubs: mapStages(outlet.stubs, exact) } });
  }

  /** In GLSL ES 1.00, Mesa makes `gl_FragCoord` invariant along with an output, and then wants `gl_Position` to match. */
  override compileAfresh(source: ProgramSource): Promise<number> {
    const mustMatch = this.stage === 'fragment' && this.marked.shader.dialect.version === ES_100;
    return super.compileAfresh(mustMatch ? { ...source, vertex: withExactPosition(source.vertex!) } : source);
  }

  override plainProgram(): Promise<number> {
    const { source, dialect } = this.marked.shader;
    return this.compile(plainText({ ...source, version: instrumentedVersion(dialect) }));
  }
}
