import type { Stage } from '../../glsl/dialect.js';
import { plainText } from '../../glsl/plain-text.js';
import { Shader } from '../../glsl/shader.js';
import { buildGuarded } from '../../glsl-instrument/guarded.js';
import { markSites } from '../../glsl-instrument/rewriters/mark-sites.js';
import {
  CLEARED,
  type Api,
  type Capabilities,
  type DrawRecord,
  type Scene,
  type SceneAttribute,
} from '../../host-agent/protocol.js';
import type { Draw, DrawStage } from '../draw.js';
import { DebugError, placeOf } from '../errors.js';
import type { Mesh } from '../files/mesh.js';
import type { Host } from '../hosts/host.js';
import type { LaunchConfig } from '../launch-config.js';
import { sceneAttributes } from './attributes.js';
import { cameraFor } from './camera.js';
import { generatedFragmentShader, generatedVertexShader } from './companions.js';
import { commentedDefaults } from './conventions.js';
import { compileError, linkError, type CompiledText } from './driver-log.js';
import { otherStage, type StageFile, type StageFiles } from './stage-source.js';
import type { ChosenTextures } from './textures.js';
import { uniformEntries, type UniformEntry } from './uniform-entries.js';
import { chooseUniforms, type ChosenUniforms } from './uniform-values.js';

type Stages = Record<Stage, DrawStage & CompiledText>;

export interface Workshop {
  readonly host: Host;
  readonly files: StageFiles;
  warn(text: string): void;
}

/** A pair of shaders and a mesh, read once and then drawn any number of times. */
export class Pass {
  readonly uniforms: readonly UniformEntry[];
  private readonly attributes: readonly SceneAttribute[];

  private constructor(
    private readonly workshop: Workshop,
    private readonly program: StageFile,
    private readonly stages: Stages,
    private readonly mesh: Mesh,
    readonly api: Api,
    readonly capabilities: Capabilities,
  ) {
    this.uniforms = uniformEntries([stages.vertex.marked.shader, stages.fragment.marked.shader]);
    this.attributes = sceneAttributes(stages.vertex.marked.shader, mesh, workshop.warn);
  }

  static async read(
    workshop: Workshop,
    program: StageFile,
    companion: StageFile | undefined,
    mesh: Mesh,
  ): Promise<Pass> {
    const { host, files, warn } = workshop;
    const api: Api = program.version >= 300 || (companion?.version ?? 0) >= 300 ? 2 : 1;
    const capabilities = await host.ask('open', { api });
    const own = await analyse(workshop, program, api, capabilities);
    const fitting = (): string =>
      program.stage === 'vertex'
        ? generatedFragmentShader(program.version)
        : generatedVertexShader(own.marked.shader, mesh, warn);
    const other = await analyse(
      workshop,
      companion ?? files.generated(otherStage(program.stage), fitting(), program),
      api,
      capabilities,
    );
    const stages = program.stage === 'vertex' ? { vertex: own, fragment: other } : { vertex: other, fragment: own };
    return new Pass(workshop, program, stages, mesh, api, capabilities);
  }

  chooseUniforms(config: LaunchConfig, { sources }: ChosenTextures): ChosenUniforms {
    const { entry, file } = this.program;
    return chooseUniforms(this.uniforms, config.uniforms, {
      ...config,
      camera: cameraFor(this.mesh, config.size),
      textureSizes: new Map([...sources].map(([name, { size }]) => [name, size])),
      transitionDefaults: entry === 'transition' ? commentedDefaults(file.text) : undefined,
    });
  }

  /** Has the built-in application draw it, which replaces the draw that the host held before. */
  async hold(
    config: LaunchConfig,
    { values }: ChosenUniforms,
    { textures, units, sources }: ChosenTextures,
  ): Promise<Draw> {
    const { api, attributes, capabilities, stages } = this;
    const { size, pipeline, loopLimit } = config;
    const { mode, vertexCount, indices, isModel } = this.mesh;
    if (Math.max(...size) > capabilities.maxSize)
      throw new DebugError(`This driver draws at most ${capabilities.maxSize} pixels a side. Lower "size".`);
    const record = await this.stage(loopLimit, {
      ...{ api, size, uniforms: { ...values, ...units }, textures, attributes },
      ...{ mode, vertexCount, indices: indices && Uint32Array.from(indices) },
      pipeline: { depthTest: isModel, ...pipeline, target: { ...CLEARED, ...pipeline.target } },
    });
    return {
      ...record,
      host: this.workshop.host,
      renderer: capabilities.renderer,
      stages: { ...stages },
      textureLabels: new Map([...sources].map(([name, source]) => [name, `${source.label}, ${source.size.join('×')}`])),
      hasMipmaps: textures.some(({ filter }) => filter === 'mipmap'),
      hasOverlaps: config.mesh !== 'quad' || !stages.vertex.isGenerated,
      uniforms: this.uniforms.flatMap(({ path, name, type, isArray, length, isMentioned }) =>
        type.kind === 'numeric' && isMentioned
          ? { name: path, type: isArray ? `${type.name}[${length}]` : type.name, values: values[name] }
          : [],
      ),
    };
  }

  private async stage(loopLimit: number, scene: Omit<Scene, Stage>): Promise<DrawRecord> {
    const { stages, workshop } = this;
    const staged = await workshop.host.ask('stage', {
      ...scene,
      vertex: stages.vertex.text,
      fragment: stages.fragment.text,
    });
    if ('draw' in staged) return staged.draw;
    const { step, log } = staged.rejection;
    if (step === 'link') throw linkError(log, interfaceOf([stages.fragment, stages.vertex]), this.program.file);
    const error = compileError(log, stages[step]);
    // Chrome refuses a loop that it can tell is endless, which is just what a debugger is wanted for.
    const isOnlyEndless = error.message.split('\n').every((line) => /infinite loop|: warning: /i.test(line));
    if (!isOnlyEndless || stages[step].refusal) throw error;
    workshop.warn(
      `${error.message}. WebGL will not run this shader as it is, but it can be debugged up to "loopLimit".`,
    );
    stages[step] = { ...stages[step], refusal: error, text: buildGuarded(stages[step].marked.shader, loopLimit) };
    return this.stage(loopLimit, scene);
  }
}

async function analyse(
  { host, files }: Workshop,
  file: StageFile,
  api: Api,
  features: Capabilities,
): Promise<Stages[Stage]> {
  const source = files.preprocess(file, features);
  const compiled = {
    ...plainText(source),
    root: file.file,
    isVersionAssumed: !source.declaresVersion && source.version === 100,
  };
  try {
    const shader = new Shader(source, { version: source.version, stage: file.stage, features });
    return { ...compiled, marked: markSites(shader, file.entry), isGenerated: file.file.generated };
  } catch (error) {
    // The driver is the judge of what is wrong. Our own message stands only where it finds nothing.
    const { rejection } = await host.ask('check', { api, stage: file.stage, text: compiled.text });
    throw rejection ? compileError(rejection.log, compiled) : error;
  }
}

function interfaceOf(stages: readonly DrawStage[]): Parameters<typeof linkError>[1] {
  return stages
    .flatMap(({ marked }) => marked.shader.variables.filter(({ storage }) => storage !== 'global'))
    .flatMap(({ name, span }) => {
      const place = span && placeOf(span);
      return place ? [{ name, place }] : [];
    });
}
