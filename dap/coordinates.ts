import { basename } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { SourcePosition } from '../debugger/breakpoints/locate.js';
import type { Place } from '../debugger/errors.js';
import { endOf, startOf, type Span } from '../glsl/source.js';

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

  adopt({ linesStartAt1, columnsStartAt1, pathFormat }: DebugProtocol.InitializeRequestArguments): void {
    this.lineShift = linesStartAt1 === false ? 1 : 0;
    this.columnShift = columnsStartAt1 === false ? 1 : 0;
    this.usesUris = pathFormat === 'uri';
  }

  position({ path = '' }: DebugProtocol.Source, { line, column }: { line: number; column?: number }): SourcePosition {
    return {
      path: path.startsWith('file:') ? fileURLToPath(path) : path,
      line: line + this.lineShift,
      column: column === undefined ? undefined : column + this.columnShift,
    };
  }

  range(span: Span): ClientRange {
    const [start, end] = [startOf(span), endOf(span)];
    const { lineShift, columnShift } = this;
    return {
      line: start.line - lineShift,
      column: start.column - columnShift,
      endLine: end.line - lineShift,
      endColumn: end.column - columnShift,
    };
  }

  source(path: string): DebugProtocol.Source {
    return { name: basename(path), path: this.usesUris ? pathToFileURL(path).href : path };
  }

  place(place: Place | undefined): { source?: DebugProtocol.Source; line?: number } {
    return place ? { source: this.source(place.path), line: place.line - this.lineShift } : {};
  }
}
