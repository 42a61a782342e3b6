/** The versions of GLSL, and which of them have what. */

/** Versions before 1.50 name no profile, and have all that the compatibility one has. */
export type Profile = 'es' | 'core' | 'compatibility';

/** There is one object for each, so `===` compares them. */
export interface Version {
  readonly number: number;
  readonly profile: Profile;
  /** Those that the shader's `#extension` lines turn on, and that bring a feature. */
  readonly extensions: readonly string[];
}

const ES_NUMBERS = [100, 300, 310, 320];
const DESKTOP_NUMBERS = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
const NEVER = Infinity;

/** The first ES version that has it, the first desktop version, and the extensions that bring it sooner. */
const FEATURES = {
  desktop: [NEVER, 110],
  derivatives: [300, 110],
  arrayValues: [300, 120],
  conversions: [NEVER, 120, /_shader_implicit_conversions$/],
  integers: [300, 130, /_gpu_shader4$/],
  inAndOut: [300, 130],
  layout: [300, 140, /_(explicit_attrib_location|uniform_buffer_object|fragment_coord_conventions)$/],
  inverse: [300, 140],
  stageBlocks: [320, 150, /_(shader_io_blocks|geometry_shader|tessellation_shader)$/],
  multisampling: [310, 150, /_texture_multisample$/],
  moreTextures: [320, 130, /_(gpu_shader4|texture_buffer|texture_cube_map_array|texture_array)$/],
  bitCasts: [300, 330, /_(shader_bit_encoding|gpu_shader5|shading_language_packing)$/],
  bitFields: [310, 400, /_(gpu_shader5|texture_gather|shading_language_packing)$/],
  sampleShading: [320, 400, /_(gpu_shader5|sample_shading|sample_variables|shader_multisample_interpolation)$/],
  unsignedConversions: [NEVER, 400, /_(ARB_gpu_shader5|shader_implicit_conversions)$/],
  geometryInvocations: [320, 400, /_(ARB_gpu_shader5|geometry_shader)$/],
  tessellation: [320, 400, /_tessellation_shader$/],
  doubles: [NEVER, 400, /_gpu_shader_fp64$/],
  subroutines: [NEVER, 400, /_shader_subroutine$/],
  textureQueries: [NEVER, 400, /_texture_query_(lod|levels)$/],
  looseSyntax: [NEVER, 420, /_shading_language_420pack$/],
  images: [310, 420, /_shader_(image_load_store|atomic_counters)$/],
  buffers: [310, 430, /_(shader_storage_buffer_object|compute_shader)$/],
  arraysOfArrays: [310, 430, /_arrays_of_arrays$/],
  moreSelection: [310, 450, /_shader_integer_mix$/],
  fineDerivatives: [NEVER, 450, /_(derivative_control|cull_distance|shader_texture_image_samples)$/],
  drawParameters: [NEVER, 460],
} as const satisfies Record<string, readonly [number, number, RegExp?]>;

export type Feature = keyof typeof FEATURES;

const known = new Map<string, Version>();

export function versionOf(number: number, profile: Profile, extensions: readonly string[] = []): Version {
  const key = [number, profile, ...extensions].join();
  if (!known.has(key)) known.set(key, { number, profile, extensions });
  return known.get(key)!;
}

export const ES_100 = versionOf(100, 'es');
export const ES_300 = versionOf(300, 'es');
export const GLSL_110 = versionOf(110, 'compatibility');
/** Has every type and operator. */
export const LATEST = versionOf(460, 'compatibility');

/** @param name As after `#version`, such as `300 es`. */
export function parseVersion(name: string): Version | undefined {
  const [, digits, profile] = /^([1-9]\d\d)(?: (es|core|compatibility))?$/.exec(name) ?? [];
  const number = Number(digits);
  if (ES_NUMBERS.includes(number))
    return profile === (number === 100 ? undefined : 'es') ? versionOf(number, 'es') : undefined;
  if (!DESKTOP_NUMBERS.includes(number) || profile === 'es' || (profile && number < 150)) return undefined;
  return versionOf(number, number < 150 || profile === 'compatibility' ? 'compatibility' : 'core');
}

export function withExtensions({ number, profile }: Version, names: readonly string[]): Version {
  const brings = (name: string): boolean =>
    Object.values<readonly unknown[]>(FEATURES).some(([, , pattern]) => (pattern as RegExp | undefined)?.test(name));
  // WebGL 1 and 2 have none of these.
  return versionOf(number, profile, profile === 'es' && number <= 300 ? [] : [...new Set(names.filter(brings))].sort());
}

export function has({ number, profile, extensions }: Version, feature: Feature): boolean {
  const [es, desktop, pattern] = FEATURES[feature] as readonly [number, number, RegExp?];
  return number >= (profile === 'es' ? es : desktop) || extensions.some((name) => pattern?.test(name));
}

export function isWebGl(version: Version): boolean {
  return version === ES_100 || version === ES_300;
}

export function versionName({ number, profile }: Version): string {
  return `GLSL ${profile === 'es' ? 'ES ' : ''}${(number / 100).toFixed(2)}`;
}

export function versionDirective({ number, profile }: Version): string {
  return `#version ${number}${number >= 150 ? ` ${profile}` : ''}`;
}

/** How to get a feature, as in `"#version 300 es"`. */
export function directiveFor(feature: Feature, { profile }: Version): string {
  const [es, desktop] = FEATURES[feature];
  return profile === 'es' && es < NEVER ? `"#version ${es} es"` : `"#version ${desktop}"`;
}
