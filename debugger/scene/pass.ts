import { stageName, type Stage } from '../../glsl/dialect.js';
import { plainText } from '../../glsl/plain-text.js';
import { Shader } from '../../glsl/shader.js';
import { buildGuarded } from '../../glsl-instrument/guarded.js';
import { markSites } from '../../glsl-instrument/rewriters/mark-sites.js';
import {
  CLEARED,
  ORIGIN_UNIFORMS,
  type Capabilities,
  type ContextKind,
  type DrawRecord,
  type Scene,
  type SceneAttribute,
} from '../../host-agent/protocol.js';
import { mapStages, stagesBefore, stagesIn, type ByStage, type Draw, type DrawStage } from '../draw.js';
import { DebugError, errorAt, placeOf } from '../errors.js';
import type { Mesh } from '../files/mesh.js';
import type { Host } from '../hosts/host.js';
import type { LaunchConfig } from '../launch-config.js';
import { sceneAttributes } from './attributes.js';
import { cameraFor } from './camera.js';
import { generatedEvaluationShader, generatedFragmentShader, generatedVertexShader } from './companions.js';
import { commentedDefaults } from './conventions.js';
import { compileError, linkError, type CompiledText } from './driver-log.js';
import type { StageFile, StageFiles } from './stage-source.js';
import type { ChosenTextures } from './textures.js';
import { uniformEntries, type UniformEntry } from './uniform-entries.js';
import { chooseUniforms, type ChosenUniforms } from './uniform-values.js';
import { bufferValues } from './buffer-values.js';
import { fitMesh, nativeScene } from './native-scene.js';
import { ES_100, has, isWebGl, versionName, type Version } from '../../glsl/versions.js';
import { countingFrom } from '../../glsl-instrument/origins.js';

type PassStage = DrawStage & CompiledText;

export interface Workshop {
  readonly host: Host;
  readonly files: StageFiles;
  warn(text: string): void;
}

/** A program's shaders and a mesh, read once and then drawn any number of times. */
export class Pass {
  readonly uniforms: readonly UniformEntry[];
  private readonly attributes: readonly SceneAttribute[];
  private readonly shaders: ByStage<Shader>;
  private readonly mesh: Mesh;

  private constructor(
    private readonly workshop: Workshop,
    private readonly program: StageFile,
    private stages: ByStage<PassStage>,
    mesh: Mesh,
    readonly kind: ContextKind,
    readonly capabilities: Capabilities,
  ) {
    const shaders = (this.shaders = mapStages(stages, ({ marked }) => marked.shader));
    this.mesh = fitMesh(mesh, shaders);
    this.uniforms = uniformEntries(Object.values(shaders));
    this.attributes = shaders.vertex ? sceneAttributes(shaders.vertex, mesh, workshop.warn) : [];
  }

  static async read(
    workshop: Workshop,
    program: StageFile,
    companions: readonly StageFile[],
    mesh: Mesh,
  ): Promise<Pass> {
    const { host, files, warn } = workshop;
    const given = [program, ...companions];
    const kind = contextKindFor(given.map(({ version }) => version));
    const capabilities = await host.ask('open', kind);
    const foreign = capabilities.native
      ? undefined
      : given.find(({ version, stage }) => !isWebGl(version) || (stage !== 'vertex' && stage !== 'fragment'));
    if (foreign)
      throw errorAt(
        { path: foreign.file.path, line: 1 },
        `WebGL cannot run a ${stageName(foreign.stage)} shader in ${versionName(foreign.version)}. Use "host": "native".`,
      );
    const stages: Partial<Record<Stage, PassStage>> = {};
    const add = async (file: StageFile): Promise<void> =>
      void (stages[file.stage] = await analyse(
        workshop,
        file,
        kind,
        capabilities,
        given.some(({ stage }) => stage === 'geometry'),
      ));
    const fill = async (stage: Stage, write: () => string): Promise<void> =>
      void (stages[stage] ?? (await add(files.generated(stage, write(), program))));
    for (const file of given) await add(file);
    if (program.stage !== 'compute') {
      if (stages.tessControl)
        await fill('tessEvaluation', () => generatedEvaluationShader(stages.tessControl!.marked.shader));
      await fill('vertex', () => generatedVertexShader(stagesIn(stages)[0][1].marked.shader, mesh, warn));
      await fill('fragment', () => generatedFragmentShader(program.version));
    }
    return new Pass(workshop, program, stages, mesh, kind, capabilities);
  }

  chooseUniforms(config: LaunchConfig, { sources }: ChosenTextures): ChosenUniforms {
    const { entry, file } = this.program;
    const { buffers, usedKeys } = bufferValues(Object.values(this.shaders), config.uniforms);
    const chosen = chooseUniforms(this.uniforms, config.uniforms, {
      ...config,
      camera: cameraFor(this.mesh, config.size),
      textureSizes: new Map([...sources].map(([name, { size }]) => [name, size])),
      transitionDefaults: entry === 'transition' ? commentedDefaults(file.text) : undefined,
    });
    return { ...chosen, buffers, usedKeys: [...chosen.usedKeys, ...usedKeys] };
  }

  /** Has the built-in application draw it, which replaces the draw that the host held before. */
  async hold(
    config: LaunchConfig,
    { values, buffers = [] }: ChosenUniforms,
    { textures, images, units, sources }: ChosenTextures,
  ): Promise<Draw> {
    const { kind, attributes, capabilities, shaders, mesh } = this;
    const { size, pipeline, loopLimit } = config;
    const { mode, vertexCount, indices, isModel } = mesh;
    if (Math.max(...size) > capabilities.maxSize)
      throw new DebugError(`This driver draws at most ${capabilities.maxSize} pixels a side. Lower "size".`);
    const record = await this.stage(loopLimit, {
      ...{ ...kind, size, uniforms: { ...values, ...units }, textures, attributes },
      ...{ mode, vertexCount, indices: indices && Uint32Array.from(indices) },
      native: capabilities.native && nativeScene(shaders, mesh, { images, buffers }, config),
      pipeline: { depthTest: isModel, ...pipeline, target: { ...CLEARED, ...pipeline.target } },
    });
    return {
      ...record,
      host: this.workshop.host,
      renderer: capabilities.renderer,
      stages: this.stages,
      textureLabels: new Map([...sources].map(([name, source]) => [name, `${source.label}, ${source.size.join('×')}`])),
      hasMipmaps: textures.some(({ filter }) => filter === 'mipmap'),
      hasOverlaps:
        config.mesh !== 'quad' || stagesBefore(this.stages, 'fragment').some(([, { isGenerated }]) => !isGenerated),
      uniforms: this.uniforms.flatMap(({ path, name, type, isArray, length, isMentioned }) =>
        type.kind === 'numeric' && isMentioned && name in values
          ? { name: path, type: isArray ? `${type.name}[${length}]` : type.name, values: values[name] }
          : [],
      ),
    };
  }

  private async stage(loopLimit: number, scene: Omit<Scene, Stage>): Promise<DrawRecord> {
    const { stages, workshop } = this;
    const staged = await workshop.host.ask('stage', {
      ...scene,
      ...mapStages(stages, ({ text }) => text),
    });
    if ('draw' in staged) return staged.draw;
    const { step, log } = staged.rejection;
    if (step === 'link')
      throw linkError(
        log,
        interfaceOf(
          stagesIn(stages)
            .map(([, one]) => one)
            .reverse(),
        ),
        this.program.file,
      );
    const refused = stages[step]!;
    const error = compileError(log, refused);
    // Chrome refuses a loop that it can tell is endless, which is just what a debugger is wanted for.
    const isOnlyEndless = error.message.split('\n').every((line) => /infinite loop|: warning: /i.test(line));
    if (!isOnlyEndless || refused.refusal) throw error;
    workshop.warn(
      `${error.message}. WebGL will not run this shader as it is, but it can be debugged up to "loopLimit".`,
    );
    this.stages = {
      ...stages,
      [step]: { ...refused, refusal: error, text: buildGuarded(refused.marked.shader, loopLimit) },
    };
    return this.stage(loopLimit, scene);
  }
}

export function contextKindFor(versions: readonly Version[]): ContextKind {
  return {
    api: versions.every((version) => version === ES_100) ? 1 : 2,
    isDesktop: versions.some((version) => has(version, 'desktop')),
  };
}

async function analyse(
  { host, files }: Workshop,
  file: StageFile,
  kind: ContextKind,
  features: Capabilities,
  hasGeometry: boolean,
): Promise<PassStage> {
  const source = files.preprocess(file, features);
  const compiled = {
    ...plainText(source),
    root: file.file,
    isVersionAssumed: !source.declaresVersion && source.version === ES_100,
  };
  try {
    const shader = new Shader(source, { version: source.version, stage: file.stage, features });
    const text = countingFrom(ORIGIN_UNIFORMS, file.stage, compiled.text, hasGeometry);
    return {
      ...compiled,
      text,
      ownText: compiled.text,
      marked: markSites(shader, file.entry),
      isGenerated: file.file.generated,
    };
  } catch (error) {
    if (!source.tokens.some(({ text }) => text === 'main'))
      throw errorAt(
        { path: file.file.path, line: 1 },
        'This file has no main, mainImage or transition, so it cannot run alone. Debug a shader that includes it: breakpoints here will stop that.',
      );
    // The driver is the judge of what is wrong. Our own message stands only where it finds nothing.
    const { rejection } = await host.ask('check', { ...kind, stage: file.stage, text: compiled.text });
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
