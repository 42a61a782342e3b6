import { isAvailable, isInVersion, type Availability, type Dialect } from '../dialect.js';
import { ES_100, has, type Version } from '../versions.js';

export type KeywordKind = 'qualifier' | 'statement' | 'other' | 'reserved';

interface KeywordGroup extends Availability {
  readonly kind: KeywordKind;
  readonly words: string;
}

/** A later row overrules an earlier one. The names of types are in type-table.ts. */
const KEYWORD_TABLE: readonly KeywordGroup[] = [
  {
    kind: 'reserved',
    words: `asm class union enum typedef template this goto inline noinline volatile public static extern external
      interface long short double half fixed unsigned input output hvec2 hvec3 hvec4 dvec2 dvec3 dvec4 fvec2 fvec3
      fvec4 sampler3DRect sizeof cast namespace using switch default`,
  },
  {
    kind: 'reserved',
    profile: 'es',
    words: 'superp flat sampler1D sampler1DShadow sampler2DRect sampler2DRectShadow sampler3D sampler2DShadow',
  },
  {
    kind: 'reserved',
    profile: 'es',
    feature: 'inAndOut',
    words: `attribute varying coherent restrict readonly writeonly resource atomic_uint noperspective patch sample
      subroutine common partition active filter image1D image2D image3D imageCube samplerBuffer sampler2DMS`,
  },
  { kind: 'qualifier', words: 'const uniform in out inout invariant lowp mediump highp' },
  { kind: 'qualifier', isLegacy: true, words: 'attribute varying' },
  { kind: 'qualifier', feature: 'conversions', words: 'centroid' },
  { kind: 'qualifier', feature: 'integers', words: 'centroid flat smooth' },
  { kind: 'qualifier', feature: 'integers', profile: 'core', words: 'noperspective' },
  { kind: 'qualifier', feature: 'integers', profile: 'compatibility', words: 'noperspective' },
  { kind: 'qualifier', feature: 'layout', words: 'layout' },
  { kind: 'qualifier', feature: 'sampleShading', words: 'sample precise' },
  { kind: 'qualifier', feature: 'tessellation', words: 'patch' },
  { kind: 'qualifier', feature: 'images', words: 'coherent volatile restrict readonly writeonly' },
  { kind: 'qualifier', feature: 'buffers', words: 'buffer shared coherent volatile restrict readonly writeonly' },
  { kind: 'statement', words: 'if else for while do break continue return' },
  { kind: 'statement', stages: ['fragment'], words: 'discard' },
  { kind: 'statement', feature: 'inAndOut', words: 'switch case default' },
  { kind: 'other', words: 'struct precision true false' },
  { kind: 'other', feature: 'subroutines', words: 'subroutine' },
];

/** Keywords of every version but GLSL 1.10. */
const AFTER_110 = ['lowp', 'mediump', 'highp', 'precision', 'invariant'];

function wordsOf(groups: readonly KeywordGroup[]): Map<string, KeywordKind> {
  return new Map(groups.flatMap(({ kind, words }) => words.split(/\s+/).map((word) => [word, kind] as const)));
}

const byVersion = new Map<Version, ReadonlyMap<string, KeywordKind>>();

/** A word of one stage is a keyword in the others too. A type's name may be listed as reserved. */
export function keywordKind(word: string, version: Version): KeywordKind | undefined {
  if (!byVersion.has(version)) {
    const words = wordsOf(KEYWORD_TABLE.filter((group) => isInVersion(group, version)));
    if (version === ES_100) words.set('packed', 'reserved');
    if (version.number === 110) for (const word of AFTER_110) words.delete(word);
    if (has(version, 'integers') && has(version, 'desktop')) {
      words.delete('unsigned');
      // It stands in for the `unsigned` of `unsigned int`.
      words.set('highp', 'qualifier');
    }
    byVersion.set(version, words);
  }
  return byVersion.get(version)!.get(word);
}

export function isQualifier(word: string, version: Version): boolean {
  return keywordKind(word, version) === 'qualifier';
}

export function usableKeywords(dialect: Dialect): Map<string, KeywordKind> {
  const words = wordsOf(KEYWORD_TABLE.filter((group) => group.kind !== 'reserved' && isAvailable(group, dialect)));
  return new Map([...words].filter(([word]) => keywordKind(word, dialect.version)));
}
