import { basename } from 'node:path';
import { mapStages } from '../draw.js';
import type { LaunchConfig } from '../launch-config.js';
import { FRAME_RATE } from '../scene/conventional-uniforms.js';
import { Target } from '../target.js';
import { RecordingStream } from './recording-stream.js';
import type { RecordOptions } from './record.js';
import { TraceWriter, type Recorded } from './trace-writer.js';

/** Each frame is the shader's draw a sixtieth of a second later. Its buffers are textures that have been rendered already. */
export async function recordShaderFile(config: LaunchConfig, path: string, options: RecordOptions): Promise<Recorded> {
  const { frames = 1, warn } = options;
  const target = await Target.open(config, warn, options);
  let writer: TraceWriter | undefined;
  try {
    const text = mapStages(target.draw.stages, ({ ownText, refusal }) => {
      if (refusal) throw refusal;
      return ownText!;
    });
    writer = new TraceWriter(path, { program: basename(config.program), isSync: false, isFromStart: false });
    const stream = new RecordingStream(writer, 0, () => Promise.resolve(''));
    for (let frame = 0; frame < frames && !(frame > 0 && options.signal?.aborted); frame++) {
      options.progress?.(frame / frames, `Recording frame ${frame}`);
      if (frame > 0) await target.withInputs({ frame: config.frame + frame, time: config.time + frame / FRAME_RATE });
      const recording = await target.draw.host.ask('recordScene', text);
      recording.warnings.forEach(warn);
      await stream.write(recording);
    }
    return writer.finish();
  } catch (error) {
    writer?.abandon();
    throw error;
  } finally {
    await target.draw.host.close();
  }
}
