import { range } from '../../glsl-instrument/build.js';
import type { Api, Image, SceneImage, SceneTexture } from '../../host-agent/protocol.js';
import { DebugError, displayPath } from '../errors.js';
import { readImage } from '../files/images.js';
import type { LaunchConfig, TextureConfig, TextureMap } from '../launch-config.js';
import { isShaderPath } from './stage-source.js';
import type { UniformEntry } from './uniform-entries.js';

export interface ChosenTextures {
  readonly textures: SceneTexture[];
  readonly images: SceneImage[];
  /** Every sampler has a unit of its own, as the value of its uniform. */
  readonly units: Record<string, number[]>;
  /** By sampler: where its picture came from, and its size. */
  readonly sources: Map<
    string,
    { readonly label: string; readonly paths: readonly string[]; readonly size: readonly [number, number] }
  >;
  /** The samplers that nothing gave a texture. */
  readonly unbound: string[];
}

export type ImageCache = Map<string, Promise<Image>>;

export interface TextureMaker {
  readonly config: LaunchConfig;
  readonly api: Api;
  readonly maxSize: number;
  readonly images: ImageCache;
  /** What a shader file has rendered so far. */
  pictureOf(shaderPath: string): Image;
}

/** Each sampler among the uniforms, with what `textures` gives it. */
export function texturesOf(
  entries: readonly UniformEntry[],
  textures: TextureMap,
): { entry: UniformEntry; name: string; texture?: TextureConfig }[] {
  return entries
    .filter(({ type }) => type.kind === 'sampler' && type.name !== 'atomic_uint')
    .flatMap((entry) =>
      range(entry.length).map((index) => {
        const name = entry.isArray ? `${entry.name}[${index}]` : entry.name;
        const given = Object.hasOwn(textures, name) ? textures[name] : undefined;
        return { entry, name, texture: typeof given === 'string' || Array.isArray(given) ? { file: given } : given };
      }),
    );
}

export async function chooseTextures(
  entries: readonly UniformEntry[],
  textures: TextureMap,
  maker: TextureMaker,
): Promise<ChosenTextures> {
  const chosen: ChosenTextures = { textures: [], images: [], units: {}, sources: new Map(), unbound: [] };
  for (const [unit, { entry, name, texture }] of texturesOf(entries, textures).entries()) {
    if (entry.type.name.includes('image')) {
      await addImage(chosen, entry, name, texture, maker);
      continue;
    }
    (chosen.units[entry.name] ??= []).push(unit);
    if (texture) {
      const made = await makeTexture(name, entry.type.name, texture, maker);
      const [files, { width, height }] = [[texture.file].flat(), made.faces[0]];
      chosen.textures.push({ ...made, unit });
      chosen.sources.set(name, {
        label: files.join(', '),
        paths: files.map(maker.config.resolvePath),
        size: [width, height],
      });
    } else if (entry.isMentioned) {
      chosen.unbound.push(name);
    }
  }
  return chosen;
}

/** One that is given no picture is zero, and of the frame's size. */
async function addImage(
  chosen: ChosenTextures,
  { name: stem, type, qualifiers }: UniformEntry,
  name: string,
  texture: TextureConfig | undefined,
  maker: TextureMaker,
): Promise<void> {
  if (!type.name.endsWith('image2D'))
    throw new DebugError(
      `A shader file can have only 2D images, and "${name}" is ${type.name}. Debug it inside its program.`,
    );
  const units = (chosen.units[stem] ??= []);
  const binding = /\bbinding = (\d+)/.exec(qualifiers)?.[1];
  const unit = binding
    ? Number(binding) + units.length
    : range(chosen.images.length + 1).find((free) => chosen.images.every((one) => one.unit !== free))!;
  const format =
    /\br(gba?|g)?\d+\w*/.exec(qualifiers)?.[0] ??
    { i: 'rgba32i', u: 'rgba32ui' }[type.name.replace('image2D', '')] ??
    'rgba32f';
  const [width, height] = maker.config.size;
  const image = texture
    ? (await makeTexture(name, 'sampler2D', texture, maker)).faces[0]
    : { width, height, pixels: new Uint8Array(width * height * 4) };
  units.push(unit);
  chosen.images.push({ unit, format, image });
  const files = [texture?.file ?? []].flat();
  if (texture)
    chosen.sources.set(name, {
      label: files.join(),
      paths: files.map(maker.config.resolvePath),
      size: [image.width, image.height],
    });
}

async function makeTexture(
  name: string,
  samplerType: string,
  { file, filter = 'linear', wrap, flipY }: TextureConfig,
  { config, api, maxSize, images, pictureOf }: TextureMaker,
): Promise<Omit<SceneTexture, 'unit'>> {
  const isCube = samplerType === 'samplerCube';
  if (!isCube && samplerType !== 'sampler2D') {
    throw new DebugError(
      `"textures" can fill a sampler2D or a samplerCube, but "${name}" is ${samplerType}. Remove it from "textures".`,
    );
  }
  const paths = [file].flat().map(config.resolvePath);
  if (!isCube && paths.length > 1)
    throw new DebugError(`"textures" gives "${name}" six faces, but it is sampler2D. Give it one file.`);

  const imageOf = (path: string): Promise<Image> => {
    const key = `${flipY ?? !isCube} ${path}`;
    if (!images.has(key)) images.set(key, readImage(path, maxSize, flipY ?? !isCube));
    return images.get(key)!;
  };
  const faces = await Promise.all(paths.map((path) => (isShaderPath(path) ? pictureOf(path) : imageOf(path))));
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
