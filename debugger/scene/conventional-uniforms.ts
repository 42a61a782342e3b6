import type { NumericType } from '../../glsl/types.js';
import { range } from '../../glsl-instrument/build.js';
import type { LaunchConfig } from '../launch-config.js';
import { IDENTITY, type Camera } from './camera.js';
import { GENERATED_MATRIX } from './companions.js';
import type { UniformEntry } from './uniform-entries.js';

export interface Circumstances extends Pick<LaunchConfig, 'size' | 'time' | 'frame'> {
  readonly camera: Camera;
  readonly textureSizes: ReadonlyMap<string, readonly [number, number]>;
  /** Defaults that the file itself states. Present for a gl-transitions file. */
  readonly transitionDefaults?: ReadonlyMap<string, readonly number[]>;
}

export const FRAME_RATE = 60;

function keyOf(name: string): string {
  return name.replace(/^(u_|[ui](?=[A-Z]))|_/g, '').toLowerCase();
}

/** A single letter says too little without the word after it. */
function matrices(stems: string): string {
  return stems.replace(/\w+/g, (stem) => `${stem}matrix${stem.length > 1 ? ` ${stem}` : ''}`);
}

/** The launch field that a scalar uniform of this name follows. */
export function clockOf(name: string): 'time' | 'frame' | undefined {
  const key = keyOf(name);
  return key === 'frame' ? key : key === 'time' || key === 'globaltime' ? 'time' : undefined;
}

/** By name in lower case, without underscores or the `u_`, `u` or `i` in front. */
function conventions({
  size,
  time,
  frame,
  camera,
  textureSizes,
}: Circumstances): [names: string, values: readonly number[]][] {
  const channels = range(4).map((channel) => textureSizes.get(`iChannel${channel}`));
  return [
    ['resolution', [...size, 1]],
    ['time globaltime', [time]],
    ['channeltime', [time, time, time, time]],
    ['timedelta delta', [1 / FRAME_RATE]],
    ['framerate', [FRAME_RATE]],
    ['frame', [frame]],
    ['samplerate', [44_100]],
    ['pixeldensity pixelratio', [1]],
    ['mouse', [0]],
    // A fixed day keeps runs repeatable.
    ['date', [2000, 0, 1, time]],
    ['channelresolution', channels.flatMap((channel) => (channel ? [...channel, 1] : [0, 0, 0]))],
    [matrices('model world m'), IDENTITY],
    [matrices('view modelview normal v mv n'), camera.view],
    [matrices('projection proj p'), camera.projection],
    [
      `${matrices('modelviewprojection viewprojection viewproj mvp vp')} ${keyOf(GENERATED_MATRIX)}`,
      camera.viewProjection,
    ],
    ['camera cameraposition', [...camera.eye, 1]],
  ];
}

/** The value that Shadertoy, glslViewer, three.js or gl-transitions would give a uniform of this name. */
export function conventionalValue(
  entry: UniformEntry & { type: NumericType },
  circumstances: Circumstances,
): readonly number[] | undefined {
  const { name, type } = entry;
  const { size, time, transitionDefaults, textureSizes, camera } = circumstances;
  if (transitionDefaults) {
    const value =
      name === 'progress'
        ? [Math.min(Math.max(time, 0), 1)]
        : name === 'ratio'
          ? [size[0] / size[1]]
          : transitionDefaults.get(name);
    if (value) return value.length === 1 ? range(type.rows).map(() => value[0]) : value;
  }
  if (name === 'u_light') return camera.eye;
  if (name === 'u_lightColor') return [1, 1, 1, 1];
  const textureSize = name.endsWith('Resolution') && textureSizes.get(name.slice(0, -'Resolution'.length));
  if (textureSize) return textureSize;

  const key = keyOf(name);
  const values = conventions(circumstances).find(([names]) => names.split(' ').includes(key))?.[1];
  if (!values || (values.length === IDENTITY.length) !== type.columns > 1) return undefined;
  return type.columns === 1
    ? values
    : range(type.columns).flatMap((column) => values.slice(column * 4, column * 4 + type.rows));
}
