import { positionAt, type SourceFile } from '../source.js';
import { directiveName, piecesOf, type Piece } from './pieces.js';

/** Lines count from 1, and the last is hidden too. */
export interface Fold {
  readonly first: number;
  readonly last: number;
  readonly kind?: 'comment' | 'imports' | 'region';
}

export function foldsIn(file: SourceFile): Fold[] {
  const lineOf = (offset: number): number => positionAt(file, offset).line;
  const folds: Fold[] = [];
  const open: Record<'bracket' | 'branch' | 'region', number[]> = { bracket: [], branch: [], region: [] };
  const close = (stack: number[], last: number, kind?: Fold['kind']): void => {
    if (stack.length > 0) folds.push({ first: stack.pop()!, last, kind });
  };
  let run: { -readonly [Key in keyof Fold]: Fold[Key] } | undefined;
  let codeEnd: number | undefined;
  for (const piece of piecesOf(file)) {
    const { kind, text } = piece;
    if (kind !== 'comment' && kind !== 'directive' && !/^[{}()]$/.test(text)) {
      [run, codeEnd] = [undefined, piece.end];
      continue;
    }
    const [first, last] = [lineOf(piece.start), lineOf(piece.end)];
    const name = directiveName(piece) ?? '';
    const marker = /^(?:\/\/\s*#?|#\s*pragma\s+)(end)?region\b/.exec(text);
    const followsCode = codeEnd !== undefined && lineOf(codeEnd) === first;
    const runKind = marker || followsCode ? undefined : runKindOf(piece);
    if (runKind && run?.kind === runKind && run.last === first - 1) run.last = last;
    else folds.push((run = { first, last, kind: runKind ?? (kind === 'comment' ? 'comment' : undefined) }));
    if (!runKind) run = undefined;
    if (marker?.[1]) close(open.region, first, 'region');
    else if (marker) open.region.push(first);
    if (text === '{' || text === '(') open.bracket.push(first);
    if (text === '}' || text === ')') close(open.bracket, first - 1);
    if (/^(elif|else|endif)$/.test(name)) close(open.branch, first - 1);
    if (/^(if|elif|else)/.test(name)) open.branch.push(first);
    if (kind === 'punctuation') codeEnd = piece.end;
  }
  return folds.filter(({ first, last }) => last > first);
}

function runKindOf(piece: Piece): Fold['kind'] {
  return piece.text.startsWith('//') ? 'comment' : directiveName(piece) === 'include' ? 'imports' : undefined;
}
