export type Stage = 'vertex' | 'fragment';
export type Version = 100 | 300;

/** What a driver adds to the language. */
export interface DriverFeatures {
  /** GLSL extension names, such as `GL_OES_standard_derivatives`. */
  readonly extensions: readonly string[];
  /** Values of the `gl_Max…` constants. */
  readonly constants: Readonly<Record<string, number>>;
}

export interface Dialect {
  readonly version: Version;
  readonly stage: Stage;
  readonly features: DriverFeatures;
}

/** Where a keyword or built-in exists. A field that is left out means everywhere. */
export interface Availability {
  readonly version?: Version;
  readonly stage?: Stage;
  readonly extension?: string;
}

export function isAvailable({ version, stage, extension }: Availability, dialect: Dialect): boolean {
  return (
    (version === undefined || version === dialect.version) &&
    (stage === undefined || stage === dialect.stage) &&
    (extension === undefined || dialect.features.extensions.includes(extension))
  );
}

/** GLSL ES 1.00 as WebGL runs it: only counting loops, constant indices, and no whole-array operations. */
export function isRestricted(dialect: Dialect): boolean {
  return dialect.version === 100;
}

export function versionName(version: Version): string {
  return version === 100 ? 'GLSL ES 1.00' : 'GLSL ES 3.00';
}

export function versionDirective(version: Version): string {
  return version === 100 ? '#version 100' : '#version 300 es';
}
