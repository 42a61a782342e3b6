import { extname } from 'node:path';
import type { Stage } from '../../glsl/dialect.js';
import { GlslError, suggestion } from '../../glsl/errors.js';
import { Shader } from '../../glsl/shader.js';
import type { Draw } from '../draw.js';
import { DebugError } from '../errors.js';
import type { Host } from '../hosts/host.js';
import type { Job } from '../job.js';
import type { LaunchConfig } from '../launch-config.js';
import { programKind } from '../program-kind.js';
import { Buffers } from './buffers.js';
import { loadMesh } from './load-mesh.js';
import { Pass } from './pass.js';
import { StageFiles, USUAL_FEATURES, type StageFile } from './stage-source.js';
import type { ChosenTextures } from './textures.js';
import type { ChosenUniforms } from './uniform-values.js';
import type { DrawSource } from '../target.js';
import { isWebGl } from '../../glsl/versions.js';

/** Turns a shader file and its launch fields into a held draw of the built-in application. */
export class ShaderFile implements DrawSource {
  private readonly files: StageFiles;
  private readonly program: StageFile;
  private readonly companions: readonly StageFile[];
  /** Over all passes: what the launch fields named, and what nothing gave a value. */
  private readonly names = { known: new Set<string>(), used: new Set<string>(), unset: new Set<string>() };
  private readonly assets = new Set<string>();

  /** Reads the files, which needs no host. What has been read is not read again, whatever happens on disk. */
  constructor(
    private readonly config: LaunchConfig,
    private readonly warn: (text: string) => void,
  ) {
    if (programKind(config) !== 'shader' || extname(config.program) === '.json')
      throw new DebugError(
        `"program" is ${config.program}, which is not a shader. Give it a GLSL file, a page, a Node script or an executable.`,
      );
    this.files = new StageFiles(config);
    this.program = this.files.open(config.program, 'program');
    this.companions = this.files.companions(this.program);
  }

  get needsNative(): boolean {
    return [this.program, ...this.companions].some(({ version }) => !isWebGl(version));
  }

  get stage(): Stage {
    return this.config.stage ?? this.program.stage;
  }

  /** The files that have been read so far. */
  get paths(): string[] {
    return [...new Set([...this.files.paths, ...this.assets])];
  }

  reread(config: LaunchConfig): ShaderFile {
    return new ShaderFile(config, this.warn);
  }

  /** Parses while the host starts. The parser's cache then makes the real pass quick, and that one reports errors. */
  warmUp(): void {
    if (this.needsNative) return;
    try {
      const source = this.files.preprocess(this.program, USUAL_FEATURES);
      const shader = new Shader(source, {
        version: source.version,
        stage: this.program.stage,
        features: USUAL_FEATURES,
      });
      shader.reachableFrom([shader.main]);
    } catch (error) {
      if (!(error instanceof GlslError)) throw error;
    }
  }

  /** @param config May differ from the first in its uniforms, time and frame. */
  async draw(host: Host, job: Job = {}, config = this.config): Promise<Draw> {
    const workshop = { host, files: this.files, warn: this.warn };
    if (typeof config.mesh === 'string' && extname(config.mesh)) this.assets.add(config.resolvePath(config.mesh));
    const pass = await Pass.read(workshop, this.program, this.companions, await loadMesh(config));
    const textures = await new Buffers(workshop, config, this.note.bind(this)).texturesFor(
      pass,
      this.program.file.path,
      job,
    );
    const uniforms = pass.chooseUniforms(config, textures);
    this.note(pass, uniforms, textures);
    const draw = await pass.hold(config, uniforms, textures);
    this.warnOfNames(config);
    return draw;
  }

  private note(pass: Pass, { usedKeys, zeroed }: ChosenUniforms, { sources, unbound }: ChosenTextures): void {
    const { known, used, unset } = this.names;
    for (const { name } of pass.uniforms) known.add(name);
    for (const key of usedKeys) used.add(`uniforms ${key}`);
    for (const [name, { paths }] of sources) {
      used.add(`textures ${name}`);
      for (const path of paths) this.assets.add(path);
    }
    for (const name of [...zeroed, ...unbound]) unset.add(name);
  }

  private warnOfNames(config: LaunchConfig): void {
    const { known, used, unset } = this.names;
    for (const field of ['uniforms', 'textures'] as const) {
      for (const name of Object.keys(config[field]).filter((key) => !used.has(`${field} ${key}`))) {
        const others = [...known].filter((other) => other !== name);
        this.warn(
          `"${field}" names "${name}", which is not ${field === 'textures' ? 'a sampler' : 'a number, vector or matrix uniform'} of the shader, so it is ignored.${suggestion(name, others)}`,
        );
      }
    }
    if (unset.size > 0)
      this.warn(
        `These uniforms were given no value, so they are zero: ${[...unset].join(', ')}. Set them in "uniforms" or "textures".`,
      );
    unset.clear();
  }
}
