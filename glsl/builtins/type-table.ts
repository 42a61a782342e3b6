import { isInVersion, type Availability } from '../dialect.js';
import { numeric, VOID, type Scalar, type Type } from '../types.js';
import type { Version } from '../versions.js';

type Entries = readonly (readonly [string, Type])[];

const SIZES = [2, 3, 4];
const samplerTypes = new Map<string, Type>();

const vectors = (scalar: Scalar): Entries =>
  [1, ...SIZES].map((rows) => [numeric(scalar, rows).name, numeric(scalar, rows)]);
const squares = (scalar: Scalar): Entries =>
  SIZES.map((size) => [numeric(scalar, size, size).name, numeric(scalar, size, size)]);
const rectangles = (scalar: Scalar, prefix: string): Entries =>
  SIZES.flatMap((columns) =>
    SIZES.map((rows) => [`${prefix}${columns}x${rows}`, numeric(scalar, rows, columns)] as const),
  );

/** A name that starts with `g` stands for the float, signed and unsigned kinds. */
function opaque(names: string): Entries {
  return names
    .split(' ')
    .flatMap((name) => (name.startsWith('g') ? ['', 'i', 'u'].map((kind) => kind + name.slice(1)) : name))
    .map((name) => [name, samplerTypes.get(name) ?? samplerTypes.set(name, { kind: 'sampler', name }).get(name)!]);
}

/** A row needs all that its list of conditions says. */
const TYPE_TABLE: readonly [readonly Availability[], Entries][] = [
  [[], [['void', VOID], ...(['float', 'int', 'bool'] as const).flatMap(vectors), ...squares('float')]],
  [[], opaque('sampler2D samplerCube')],
  [
    [{ feature: 'desktop' }],
    opaque('sampler1D sampler3D sampler1DShadow sampler2DShadow sampler2DRect sampler2DRectShadow'),
  ],
  [[{ feature: 'arrayValues' }], rectangles('float', 'mat')],
  [[{ feature: 'integers' }], vectors('uint')],
  [
    [{ feature: 'integers' }],
    opaque('gsampler2D gsampler3D gsamplerCube gsampler2DArray sampler2DShadow samplerCubeShadow sampler2DArrayShadow'),
  ],
  [[{ feature: 'moreTextures' }], opaque('gsamplerBuffer gsamplerCubeArray samplerCubeArrayShadow')],
  [
    [{ feature: 'moreTextures' }, { feature: 'desktop' }],
    opaque('gsampler1D gsampler1DArray sampler1DArrayShadow gsampler2DRect'),
  ],
  [[{ feature: 'multisampling' }], opaque('gsampler2DMS gsampler2DMSArray')],
  [[{ feature: 'doubles' }], [...vectors('double'), ...squares('double'), ...rectangles('double', 'dmat')]],
  [
    [{ feature: 'images' }],
    opaque('atomic_uint gimage2D gimage3D gimageCube gimage2DArray gimageBuffer gimageCubeArray'),
  ],
  [
    [{ feature: 'images' }, { feature: 'desktop' }],
    opaque('gimage1D gimage1DArray gimage2DRect gimage2DMS gimage2DMSArray'),
  ],
];

const byVersion = new Map<Version, ReadonlyMap<string, Type>>();

function typesOf(version: Version): ReadonlyMap<string, Type> {
  if (!byVersion.has(version)) {
    const rows = TYPE_TABLE.filter(([conditions]) => conditions.every((where) => isInVersion(where, version)));
    byVersion.set(version, new Map(rows.flatMap(([, entries]) => entries)));
  }
  return byVersion.get(version)!;
}

export function typeKeywords(version: Version): string[] {
  return [...typesOf(version).keys()];
}

export function keywordType(word: string, version: Version): Type | undefined {
  return typesOf(version).get(word);
}
