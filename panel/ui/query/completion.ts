import type { Vocabulary } from '../../../analysis/query/vocabulary.js';

const KEYWORDS = [
  'SELECT',
  'HISTORY',
  'FROM',
  'WHERE',
  'WHEN',
  'GROUP BY',
  'ORDER BY',
  'JOIN',
  'USING',
  'LIMIT',
  'EXPLAIN',
  'CREATE TABLE',
  'CREATE VIEW',
];
const MOST_OFFERS = 50;

export interface Offer {
  readonly text: string;
  /** Such as its table. */
  readonly kind: string;
}

/** What may replace the text from `start` to the caret. */
export function completionsAt(
  text: string,
  caret: number,
  { tables, functions }: Vocabulary,
): { start: number; offers: Offer[] } {
  const before = text.slice(0, caret);
  const [, owner, word] = /(?:(?<![\w:.])(\w+)\.)?([\w:]*)$/.exec(before.slice(-200))!;
  const start = caret - word.length;
  const names = Object.keys(tables);
  const isMentioned = (table: string, alias = ''): boolean =>
    new RegExp(`\\b${table.replace(/\W/g, '\\$&')}\\b${alias && `\\s+(AS\\s+)?${alias}\\b`}`, 'i').test(text);
  const columnsOf = (some: readonly string[]): Offer[] =>
    some.flatMap((table) => tables[table].map((name) => ({ text: name, kind: table })));
  const tableOffers = names.map((name) => ({ text: name, kind: 'table' }));
  const mentioned = names.filter((table) => isMentioned(table));
  const isInWhen = /\bWHEN\b(?![^]*\b(SELECT|THEN)\b)/i.test(before) && !/\bCASE\b/i.test(before);
  const all = owner
    ? columnsOf(names.filter((table) => table.toLowerCase() === owner.toLowerCase() || isMentioned(table, owner)))
    : /\b(FROM|JOIN)\s+(\w+(\s+\w+)?\s*,\s*)*$/i.test(before.slice(0, start))
      ? tableOffers
      : [
          ...columnsOf(isInWhen ? ['GL', 'App'] : mentioned.length > 0 ? mentioned : names),
          ...tableOffers,
          ...functions.map((name) => ({ text: `${name}(`, kind: 'function' })),
          ...KEYWORDS.map((name) => ({ text: name, kind: 'keyword' })),
        ];
  const matching = all.filter((offer) => offer.text.toLowerCase().startsWith(word.toLowerCase()));
  const distinct = matching.filter((offer, at) => matching.findIndex((other) => other.text === offer.text) === at);
  const isWhole = distinct.length === 1 && distinct[0].text === word;
  return { start, offers: isWhole ? [] : distinct.slice(0, MOST_OFFERS) };
}
