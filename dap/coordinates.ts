import { basename } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { SourcePosition } from '../debugger/breakpoints/locate.js';
import type { Place } from '../debugger/errors.js';
import { endOf, startOf, type Position, type Span } from '../glsl/source.js';
import { isVirtual } from '../debugger/application/shader-text.js';

export interface ClientRange {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** Translates paths, lines and columns between the client's habits and ours. */
export class Coordinates {
  private lineShift = 0;
  private columnShift = 0;
  private usesUris = false;
  /** Those of the read-only sources. A source's reference is its place here, from 1. */
  private readonly virtualPaths: string[] = [];

  adopt({ linesStartAt1, columnsStartAt1, pathFormat }: DebugProtocol.InitializeRequestArguments): void {
    this.lineShift = linesStartAt1 === false ? 1 : 0;
    this.columnShift = columnsStartAt1 === false ? 1 : 0;
    this.usesUris = pathFormat === 'uri';
  }

  pathOf({ path = '', sourceReference = 0 }: DebugProtocol.Source): string {
    if (path === '') return this.virtualPaths[sourceReference - 1] ?? '';
    return path.startsWith('file:') ? fileURLToPath(path) : path;
  }

  point({ line, column }: Position): Position {
    return { line: line - this.lineShift, column: column - this.columnShift };
  }

  position(source: DebugProtocol.Source, { line, column }: { line: number; column?: number }): SourcePosition {
    return {
      path: this.pathOf(source),
      line: line + this.lineShift,
      column: column === undefined ? undefined : column + this.columnShift,
    };
  }

  range(span: Span): ClientRange {
    const end = this.point(endOf(span));
    return { ...this.point(startOf(span)), endLine: end.line, endColumn: end.column };
  }

  source(path: string): DebugProtocol.Source {
    const source = { name: basename(path), path: this.usesUris ? pathToFileURL(path).href : path };
    if (!isVirtual(path)) return source;
    if (!this.virtualPaths.includes(path)) this.virtualPaths.push(path);
    return { ...source, sourceReference: this.virtualPaths.indexOf(path) + 1, origin: "the application's shader" };
  }

  place(place: Place | undefined): { source?: DebugProtocol.Source; line?: number } {
    return place ? { source: this.source(place.path), line: place.line - this.lineShift } : {};
  }
}
