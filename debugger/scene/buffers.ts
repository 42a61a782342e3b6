/**
 * Shader files that render textures, like Shadertoy's buffers. Each frame draws them in turn, and each sees the
 * latest picture of every other: this frame's if that one came earlier, else the last frame's. They start as zeros.
 */
import { PLAIN_PROGRAM, type Image } from '../../host-agent/protocol.js';
import type { Job } from '../job.js';
import type { LaunchConfig, TextureMap } from '../launch-config.js';
import { expectNoRunaway } from '../runaway.js';
import { StageReplayer } from '../stage-replayer.js';
import { FRAME_RATE } from './conventional-uniforms.js';
import { loadMesh } from './load-mesh.js';
import { Pass, type Workshop } from './pass.js';
import { isShaderPath } from './stage-source.js';
import { chooseTextures, texturesOf, type ChosenTextures, type ImageCache } from './textures.js';
import type { ChosenUniforms } from './uniform-values.js';
import { isDeepStrictEqual } from 'node:util';
import { DebugError, displayPath } from '../errors.js';

interface Buffer {
  readonly path: string;
  readonly pass: Pass;
  readonly textures: TextureMap;
  readonly reads: readonly string[];
}

export class Buffers {
  private readonly buffers = new Map<string, Buffer>();
  private readonly pictures = new Map<string, Image>();
  private readonly images: ImageCache = new Map();

  /** @param onChosen Is told what each draw was given. */
  constructor(
    private readonly workshop: Workshop,
    private readonly config: LaunchConfig,
    private readonly onChosen: (pass: Pass, uniforms: ChosenUniforms, textures: ChosenTextures) => void,
  ) {}

  /** Renders all frames up to the one being debugged, and returns the textures that the program has in it. */
  async texturesFor(program: Pass, programPath: string, job: Job): Promise<ChosenTextures> {
    const { config } = this;
    await this.discover(program, config.textures, false);
    const order = this.order();
    const hasFeedback = order.some(({ path }) => this.dependenciesOf(path).has(path));
    // A buffer that is being debugged must not see what it, or any buffer after it, draws in this frame.
    const own = order.findIndex(({ path }) => path === programPath);
    for (let frame = hasFeedback ? 0 : config.frame; frame <= config.frame && order.length > 0; frame++) {
      job.signal?.throwIfAborted();
      if (hasFeedback) job.progress?.(frame / (config.frame + 1), 'Rendering the buffers');
      const then = {
        ...config,
        frame,
        time: config.time - (config.frame - frame) / FRAME_RATE,
        mesh: 'quad',
        pipeline: {},
      };
      for (const buffer of frame === config.frame && own >= 0 ? order.slice(0, own) : order)
        await this.render(buffer, then);
    }
    return this.choose(program, config.textures, false);
  }

  /** @param isBuffer A buffer does not depend on samplers that only its prelude declares. */
  private async discover(pass: Pass, textures: TextureMap, isBuffer: boolean): Promise<string[]> {
    const { workshop, config } = this;
    const reads: string[] = [];
    for (const { texture } of texturesOf(
      pass.uniforms.filter(({ isMentioned }) => isMentioned || !isBuffer),
      textures,
    )) {
      for (const path of [texture?.file ?? []].flat().map(config.resolvePath).filter(isShaderPath)) {
        reads.push(path);
        if (this.buffers.has(path)) continue;
        const file = workshop.files.open(path, 'textures', 'fragment');
        const own = await Pass.read(workshop, file, [], await loadMesh({ ...config, mesh: 'quad' }));
        const buffer = { path, pass: own, textures: this.texturesReadBy(path), reads: [] as string[] };
        this.buffers.set(path, buffer);
        buffer.reads.push(...(await this.discover(own, buffer.textures, true)));
      }
    }
    return reads;
  }

  /** A file is one buffer, however many samplers show it. */
  private texturesReadBy(path: string): TextureMap {
    const { textures, resolvePath } = this.config;
    const [own = textures, ...others] = Object.values(textures).flatMap((texture): TextureMap[] =>
      typeof texture === 'object' && 'textures' in texture && [texture.file].flat().map(resolvePath).includes(path)
        ? [texture.textures ?? textures]
        : [],
    );
    if (others.every((other) => isDeepStrictEqual(other, own))) return own;
    throw new DebugError(
      `"textures" gives the buffer ${displayPath(path)} two different sets of "textures". Give them once, or copy the file.`,
    );
  }

  private dependenciesOf(path: string): Set<string> {
    const found = new Set(this.buffers.get(path)!.reads);
    for (const other of found) for (const next of this.buffers.get(other)!.reads) found.add(next);
    return found;
  }

  /** Each comes after those that it reads. Buffers that read each other go by file name, as A to D do. */
  private order(): Buffer[] {
    const waiting = [...this.buffers.keys()].sort();
    const isReady = (path: string): boolean =>
      [...this.dependenciesOf(path)].every((other) => !waiting.includes(other) || this.dependenciesOf(other).has(path));
    return [...this.buffers.keys()].map(() => this.buffers.get(waiting.splice(waiting.findIndex(isReady), 1)[0])!);
  }

  private choose(pass: Pass, textures: TextureMap, isBuffer: boolean): Promise<ChosenTextures> {
    const [width, height] = this.config.size;
    return chooseTextures(
      pass.uniforms.filter(({ isMentioned }) => isMentioned || !isBuffer),
      textures,
      {
        ...{ config: this.config, api: pass.kind.api, maxSize: pass.capabilities.maxSize, images: this.images },
        pictureOf: (path) => this.pictures.get(path) ?? { width, height, pixels: new Float32Array(width * height * 4) },
      },
    );
  }

  private async render({ path, pass, textures: map }: Buffer, config: LaunchConfig): Promise<void> {
    const textures = await this.choose(pass, map, true);
    const uniforms = pass.chooseUniforms(config, textures);
    this.onChosen(pass, uniforms, textures);
    const draw = await pass.hold(config, uniforms, textures);
    await expectNoRunaway(new StageReplayer(draw, 'fragment', config.loopLimit));
    const [width, height] = draw.size;
    const area = { stage: 'fragment', region: { x: 0, y: 0, width, height }, format: 'float', location: 0 } as const;
    const { words } = await draw.host.ask('replay', { draw: draw.id, program: PLAIN_PROGRAM, area, replays: [{}] });
    this.pictures.set(path, { width, height, pixels: new Float32Array(words.buffer) });
  }
}
