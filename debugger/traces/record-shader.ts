import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import type { Recorded, RecordOptions } from './record.js';

export function recordShaderFile(config: LaunchConfig, _path: string, _options: RecordOptions): Promise<Recorded> {
  return Promise.reject(new DebugError(`${config.program} is a shader file, and only an application can be recorded.`));
}
