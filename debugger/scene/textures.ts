import { range } from '../../glsl-instrument/build.js';
import type { Api, Image, SceneTexture } from '../../host-agent/protocol.js';
import { DebugError, displayPath } from '../errors.js';
import { readImage } from '../files/images.js';
import type { LaunchConfig, TextureConfig } from '../launch-config.js';
import { isShaderPath } from './stage-source.js';
import type { UniformEntry } from './uniform-entries.js';

export interface ChosenTextures {
  readonly textures: SceneTexture[];
  /** Every sampler has a unit of its own, as the value of its uniform. */
  readonly units: Record<string, number[]>;
  /** By sampler: where its picture came from, and its size. */
  readonly sources: Map<string, { readonly label: string; readonly size: readonly [number, number] }>;
  /** The samplers that nothing gave a texture. */
  readonly unbound: string[];
}

export interface TextureMaker {
  readonly config: LaunchConfig;
  readonly api: Api;
  readonly maxSize: number;
  /** Gives nothing where a shader would need its own picture. */
  render(shaderPath: string): Promise<Image | undefined>;
}

export async function chooseTextures(entries: readonly UniformEntry[], maker: TextureMaker): Promise<ChosenTextures> {
  const chosen: ChosenTextures = { textures: [], units: {}, sources: new Map(), unbound: [] };
  let nextUnit = 0;
  for (const entry of entries.filter(({ type }) => type.kind === 'sampler')) {
    chosen.units[entry.name] = [];
    for (const index of range(entry.length)) {
      const name = entry.isArray ? `${entry.name}[${index}]` : entry.name;
      const unit = nextUnit++;
      chosen.units[entry.name].push(unit);
      const given = Object.hasOwn(maker.config.textures, name) ? maker.config.textures[name] : undefined;
      const config = typeof given === 'string' || Array.isArray(given) ? { file: given } : given;
      const texture = config && (await makeTexture(name, entry.type.name, config, maker));
      if (texture) {
        const { width, height } = texture.faces[0];
        chosen.textures.push({ ...texture, unit });
        chosen.sources.set(name, { label: [config.file].flat().join(', '), size: [width, height] });
      } else if (!config && entry.isMentioned) {
        chosen.unbound.push(name);
      }
    }
  }
  return chosen;
}

async function makeTexture(
  name: string,
  samplerType: string,
  { file, filter = 'linear', wrap, flipY }: TextureConfig,
  { config, api, maxSize, render }: TextureMaker,
): Promise<Omit<SceneTexture, 'unit'> | undefined> {
  const isCube = samplerType === 'samplerCube';
  if (!isCube && samplerType !== 'sampler2D') {
    throw new DebugError(
      `"textures" can fill a sampler2D or a samplerCube, but "${name}" is ${samplerType}. Remove it from "textures".`,
    );
  }
  const paths = [file].flat().map(config.resolvePath);
  if (!isCube && paths.length > 1)
    throw new DebugError(`"textures" gives "${name}" six faces, but it is sampler2D. Give it one file.`);

  const faces: Image[] = [];
  for (const path of paths) {
    const image = isShaderPath(path) ? await render(path) : await readImage(path, maxSize, flipY ?? !isCube);
    if (!image) return undefined;
    faces.push(image);
  }
  const [{ width, height }] = faces;
  if (isCube && faces.some((face) => face.width !== width || face.height !== width)) {
    throw new DebugError(
      `The faces of the cube "${name}" must be squares of one size. Resize ${displayPath(paths[0])} and the others.`,
    );
  }
  const isLimited = api === 1 && [width, height].some((side) => (side & (side - 1)) !== 0);
  if (isLimited && (filter === 'mipmap' || (wrap ?? 'clamp') !== 'clamp')) {
    throw new DebugError(
      `WebGL 1 cannot repeat or mipmap "${name}", which is ${width}×${height}. Make its sides powers of two, or use "#version 300 es".`,
    );
  }
  return {
    faces: isCube && faces.length === 1 ? range(6).map(() => faces[0]) : faces,
    filter,
    wrap: wrap ?? (isLimited || isCube || isShaderPath(paths[0]) ? 'clamp' : 'repeat'),
  };
}
