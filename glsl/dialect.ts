import { ES_100, has, type Feature, type Profile, type Version } from './versions.js';

/** In the order in which they run. */
export const STAGES = ['vertex', 'tessControl', 'tessEvaluation', 'geometry', 'fragment', 'compute'] as const;
export type Stage = (typeof STAGES)[number];

/** What a driver adds to the language. */
export interface DriverFeatures {
  /** GLSL extension names, such as `GL_OES_standard_derivatives`. */
  readonly extensions: readonly string[];
  /** Values of the `gl_Max…` constants. */
  readonly constants: Readonly<Record<string, number>>;
  /** The kind of context, outside WebGL. Its further rules then do not hold. */
  readonly native?: Profile;
  /** The last binding point for buffer blocks, which instrumented shaders take for themselves. */
  readonly spareBinding?: number;
}

export interface Dialect {
  readonly version: Version;
  readonly stage: Stage;
  readonly features: DriverFeatures;
}

/** Where a keyword or built-in exists. A field that is left out means everywhere. */
export interface Availability {
  /** Stands for the versions that have it. */
  readonly feature?: Feature;
  /** For what GLSL ES 1.00 and all desktop versions have, and later ES versions have not. */
  readonly isLegacy?: boolean;
  readonly profile?: Profile;
  readonly stages?: readonly Stage[];
  readonly extension?: string;
}

export function isInVersion({ feature, isLegacy, profile }: Availability, version: Version): boolean {
  return (
    (feature === undefined || has(version, feature)) &&
    (!isLegacy || version === ES_100 || has(version, 'desktop')) &&
    (profile === undefined || profile === version.profile)
  );
}

export function isAvailable(where: Availability, { version, stage, features }: Dialect): boolean {
  const { stages = STAGES, extension } = where;
  return (
    isInVersion(where, version) &&
    stages.includes(stage) &&
    (extension === undefined || features.extensions.includes(extension))
  );
}

/** GLSL ES 1.00 as WebGL runs it: only counting loops, and constant indices. */
export function isRestricted({ version, features }: Dialect): boolean {
  return version === ES_100 && !features.native;
}

/** As in "the tessellation control shader". */
export function stageName(stage: Stage): string {
  return stage.replace(/^tess(.)/, (_, letter: string) => `tessellation ${letter.toLowerCase()}`);
}
