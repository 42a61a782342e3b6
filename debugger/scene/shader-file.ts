import { extname } from 'node:path';
import type { Stage } from '../../glsl/dialect.js';
import { GlslError, suggestion } from '../../glsl/errors.js';
import { plainText } from '../../glsl/plain-text.js';
import { Shader } from '../../glsl/shader.js';
import { buildGuarded } from '../../glsl-instrument/guarded.js';
import { markSites } from '../../glsl-instrument/rewriters/mark-sites.js';
import {
  PLAIN_PROGRAM,
  type Api,
  type Capabilities,
  type DrawRecord,
  type Image,
  type Scene,
} from '../../host-agent/protocol.js';
import type { Draw, DrawStage } from '../draw.js';
import { DebugError, displayPath, placeOf } from '../errors.js';
import type { Mesh } from '../files/mesh.js';
import type { Host } from '../hosts/host.js';
import type { LaunchConfig } from '../launch-config.js';
import { expectNoRunaway } from '../runaway.js';
import { StageReplayer } from '../stage-replayer.js';
import { sceneAttributes } from './attributes.js';
import { cameraFor } from './camera.js';
import { generatedFragmentShader, generatedVertexShader } from './companions.js';
import { commentedDefaults } from './conventions.js';
import { compileError, linkError, type CompiledText } from './driver-log.js';
import { loadMesh } from './load-mesh.js';
import { otherStage, StageFiles, USUAL_FEATURES, type StageFile } from './stage-source.js';
import { chooseTextures } from './textures.js';
import { uniformEntries } from './uniform-entries.js';
import { chooseUniforms } from './uniform-values.js';

type Stages = Record<Stage, DrawStage & CompiledText>;

/** Turns a shader file and its launch fields into a held draw of the built-in application. */
export class ShaderFile {
  private readonly files: StageFiles;
  private readonly program: StageFile;
  private readonly companion: StageFile | undefined;
  private readonly rendered = new Map<string, Image | undefined>();
  /** Over all passes: what the launch fields named, and what nothing gave a value. */
  private readonly names = { known: new Set<string>(), used: new Set<string>(), unset: new Set<string>() };

  /** Reads the files, which needs no host. */
  constructor(
    private readonly config: LaunchConfig,
    private readonly warn: (text: string) => void,
  ) {
    if (
      /^https?:/.test(config.program) ||
      ['.html', '.htm', '.js', '.mjs', '.ts', '.json'].includes(extname(config.program))
    ) {
      throw new DebugError(`"program" is ${config.program}, which is not a shader. Give it a GLSL file.`);
    }
    this.files = new StageFiles(config);
    this.program = this.files.open(config.program, 'program');
    const other = otherStage(this.program.stage);
    this.companion = config[other] ? this.files.open(config[other], other, other) : this.files.sibling(this.program);
  }

  get stage(): Stage {
    return this.config.stage ?? this.program.stage;
  }

  /** Parses while the host starts. The parser's cache then makes the real pass quick, and that one reports errors. */
  warmUp(): void {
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

  async draw(host: Host): Promise<Draw> {
    const draw = await this.stagePass(host, this.program, this.companion, await loadMesh(this.config));
    const { known, used, unset } = this.names;
    for (const field of ['uniforms', 'textures'] as const) {
      for (const name of Object.keys(this.config[field]).filter((key) => !used.has(`${field} ${key}`))) {
        const others = [...known].filter((other) => other !== name);
        this.warn(
          `"${field}" names "${name}", which the shader does not declare as one, so it is ignored.${suggestion(name, others)}`,
        );
      }
    }
    if (unset.size > 0)
      this.warn(
        `These uniforms were given no value, so they are zero: ${[...unset].join(', ')}. Set them in "uniforms" or "textures".`,
      );
    return draw;
  }

  private async stagePass(host: Host, program: StageFile, companion: StageFile | undefined, mesh: Mesh): Promise<Draw> {
    const { config } = this;
    const api: Api = program.version >= 300 || (companion?.version ?? 0) >= 300 ? 2 : 1;
    const capabilities = await host.ask('open', { api });
    if (Math.max(...config.size) > capabilities.maxSize) {
      throw new DebugError(`This driver draws at most ${capabilities.maxSize} pixels a side. Lower "size".`);
    }
    const own = await this.analyse(program, host, api, capabilities);
    const other = await this.analyse(
      companion ?? this.fitting(program, own.marked.shader, mesh),
      host,
      api,
      capabilities,
    );
    const stages: Stages =
      program.stage === 'vertex' ? { vertex: own, fragment: other } : { vertex: other, fragment: own };
    const [vertex, fragment] = [stages.vertex.marked.shader, stages.fragment.marked.shader];

    const entries = uniformEntries([vertex, fragment]);
    // A pass that renders a texture must not wait for textures that only its prelude declares.
    const samplers = entries.filter(({ isMentioned }) => isMentioned || program === this.program);
    const render = (path: string): Promise<Image | undefined> => this.render(host, path);
    const { textures, units, sources, unbound } = await chooseTextures(samplers, {
      config,
      api,
      maxSize: capabilities.maxSize,
      render,
    });
    const { values, usedKeys, zeroed } = chooseUniforms(entries, config.uniforms, {
      ...config,
      camera: cameraFor(mesh, config.size),
      textureSizes: new Map([...sources].map(([name, { size }]) => [name, size])),
      transitionDefaults: program.entry === 'transition' ? commentedDefaults(program.file.text) : undefined,
    });
    for (const { name } of entries) this.names.known.add(name);
    for (const key of usedKeys) this.names.used.add(`uniforms ${key}`);
    for (const name of sources.keys()) this.names.used.add(`textures ${name}`);
    for (const name of [...zeroed, ...unbound]) this.names.unset.add(name);

    const { mode, vertexCount, indices, isModel } = mesh;
    const scene = {
      ...{
        api,
        size: config.size,
        uniforms: { ...values, ...units },
        textures,
        attributes: sceneAttributes(vertex, mesh, this.warn),
      },
      ...{ mode, vertexCount, indices: indices && Uint32Array.from(indices), depthTest: isModel },
    };
    const record = await this.hold(host, scene, stages, program);
    const textureLabels = new Map([...sources].map(([name, { label, size }]) => [name, `${label}, ${size.join('×')}`]));
    const hasMipmaps = textures.some(({ filter }) => filter === 'mipmap');
    return { ...record, host, renderer: capabilities.renderer, stages, vertexCount, textureLabels, hasMipmaps };
  }

  private async hold(host: Host, scene: Omit<Scene, Stage>, stages: Stages, program: StageFile): Promise<DrawRecord> {
    const staged = await host.ask('stage', { ...scene, vertex: stages.vertex.text, fragment: stages.fragment.text });
    if ('draw' in staged) return staged.draw;
    const { step, log } = staged.rejection;
    if (step === 'link')
      throw linkError(log, interfaceOf([stages.fragment.marked.shader, stages.vertex.marked.shader]), program.file);
    const error = compileError(log, stages[step]);
    // Chrome refuses a loop that it can tell is endless, which is just what a debugger is wanted for.
    const isOnlyEndless = error.message.split('\n').every((line) => /infinite loop|: warning: /i.test(line));
    if (!isOnlyEndless || stages[step].refusal) throw error;
    this.warn(`${error.message}. WebGL will not run this shader as it is, but it can be debugged up to "loopLimit".`);
    stages[step] = {
      ...stages[step],
      refusal: error,
      text: buildGuarded(stages[step].marked.shader, this.config.loopLimit),
    };
    return this.hold(host, scene, stages, program);
  }

  private fitting(program: StageFile, shader: Shader, mesh: Mesh): StageFile {
    const text =
      program.stage === 'vertex'
        ? generatedFragmentShader(program.version)
        : generatedVertexShader(shader, mesh, this.warn);
    return this.files.generated(otherStage(program.stage), text, program);
  }

  private async analyse(file: StageFile, host: Host, api: Api, features: Capabilities): Promise<Stages[Stage]> {
    const source = this.files.preprocess(file, features);
    const compiled = { ...plainText(source), root: file.file };
    try {
      const shader = new Shader(source, { version: source.version, stage: file.stage, features });
      return { ...compiled, marked: markSites(shader, file.entry), isGenerated: file.file.generated };
    } catch (error) {
      // The driver is the judge of what is wrong. Our own message stands only where it finds nothing.
      const { rejection } = await host.ask('check', { api, stage: file.stage, text: compiled.text });
      throw rejection ? compileError(rejection.log, compiled) : error;
    }
  }

  /** Draws a shader that "textures" names. While it is being drawn, its own picture is still empty. */
  private async render(host: Host, path: string): Promise<Image | undefined> {
    if (this.rendered.has(path)) {
      if (!this.rendered.get(path))
        this.warn(`${displayPath(path)} reads its own picture, which is empty, as in a first frame.`);
      return this.rendered.get(path);
    }
    this.rendered.set(path, undefined);
    const file = this.files.open(path, 'textures', 'fragment');
    const draw = await this.stagePass(host, file, undefined, await loadMesh({ ...this.config, mesh: 'quad' }));
    await expectNoRunaway(new StageReplayer(draw, 'fragment', this.config.loopLimit));
    const [width, height] = draw.size;
    const area = {
      stage: 'fragment',
      region: { x: 0, y: 0, width, height },
      depthTest: false,
      format: 'float',
      location: 0,
    } as const;
    const { words } = await host.ask('replay', { program: PLAIN_PROGRAM, area, replays: [{}] });
    this.rendered.set(path, { width, height, pixels: new Float32Array(words.buffer) });
    return this.rendered.get(path);
  }
}

function interfaceOf(shaders: readonly Shader[]): Parameters<typeof linkError>[1] {
  return shaders
    .flatMap(({ variables }) => variables.filter(({ storage }) => storage !== 'global'))
    .flatMap(({ name, span }) => {
      const place = span && placeOf(span);
      return place ? [{ name, place }] : [];
    });
}
