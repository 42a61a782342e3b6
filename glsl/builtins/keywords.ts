import { isAvailable, type Availability, type Dialect, type Version } from '../dialect.js';

export type KeywordKind = 'qualifier' | 'statement' | 'other' | 'reserved';

interface KeywordGroup extends Availability {
  readonly kind: KeywordKind;
  readonly words: string;
}

/** The names of types are in types.ts. */
const KEYWORD_TABLE: readonly KeywordGroup[] = [
  { kind: 'qualifier', words: 'const uniform in out inout invariant lowp mediump highp' },
  { kind: 'qualifier', version: 100, words: 'attribute varying' },
  { kind: 'qualifier', version: 300, words: 'layout centroid flat smooth' },
  { kind: 'statement', words: 'if else for while do break continue return' },
  { kind: 'statement', stage: 'fragment', words: 'discard' },
  { kind: 'statement', version: 300, words: 'switch case default' },
  { kind: 'other', words: 'struct precision true false' },
  {
    kind: 'reserved',
    words: `asm class union enum typedef template this goto inline noinline volatile public static extern external
      interface long short double half fixed unsigned superp input output hvec2 hvec3 hvec4 dvec2 dvec3 dvec4 fvec2 fvec3
      fvec4 sampler1D sampler1DShadow sampler2DRect sampler3DRect sampler2DRectShadow sizeof cast namespace using`,
  },
  { kind: 'reserved', version: 100, words: 'packed switch default flat sampler3D sampler2DShadow' },
  {
    kind: 'reserved',
    version: 300,
    words: `attribute varying coherent restrict readonly writeonly resource atomic_uint noperspective patch sample
      subroutine common partition active filter image1D image2D image3D imageCube samplerBuffer sampler2DMS`,
  },
];

function wordsOf(groups: readonly KeywordGroup[]): Map<string, KeywordKind> {
  return new Map(groups.flatMap(({ kind, words }) => words.split(/\s+/).map((word) => [word, kind] as const)));
}

/** A word of one stage is a keyword in the others too. */
const BY_VERSION: Record<Version, ReadonlyMap<string, KeywordKind>> = {
  100: wordsOf(KEYWORD_TABLE.filter(({ version = 100 }) => version === 100)),
  300: wordsOf(KEYWORD_TABLE.filter(({ version = 300 }) => version === 300)),
};

export function keywordKind(word: string, version: Version): KeywordKind | undefined {
  return BY_VERSION[version].get(word);
}

export function isQualifier(word: string, version: Version): boolean {
  return keywordKind(word, version) === 'qualifier';
}

export function usableKeywords(dialect: Dialect): Map<string, KeywordKind> {
  return wordsOf(KEYWORD_TABLE.filter((group) => group.kind !== 'reserved' && isAvailable(group, dialect)));
}
