import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Method, Methods, PanelState } from '../protocol.js';
import type { HoverData } from './hover-data.js';

/** What is there whether or not the run is stopped in a shader. */
export interface Shell {
  /** Changes with the colour theme. Canvases must be drawn again then. */
  readonly theme: string;
  /** Asks for a move. If it fails, the panel says why. */
  act<M extends Method>(method: M, args: Methods[M][0]): void;
}

export interface Panel extends Shell {
  readonly state: PanelState;
  readonly hoverData: HoverData;
}

export const ShellContext = createContext<Shell | undefined>(undefined);
export const PanelContext = createContext<Panel | undefined>(undefined);

export function useShell(): Shell {
  return useContext(ShellContext)!;
}

export function usePanel(): Panel {
  return useContext(PanelContext)!;
}

/** A colour of the editor's theme, such as `charts-blue`. */
export function themeColor(name: string): string {
  return getComputedStyle(document.body).getPropertyValue(`--vscode-${name}`).trim() || 'gray';
}

export function count(value: number): string {
  return value.toLocaleString('en');
}

export function percent(part: number, whole: number): string {
  const share = Number(((100 * part) / (whole || 1)).toPrecision(3));
  // "100%" would say that there is no exception.
  return share === 100 && part < whole ? '>99.9%' : `${share}%`;
}

/** For statistics and axes. A value itself is always shown in full. */
export function short(value: number): string {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  return size >= 1e7 || (size < 1e-4 && size > 0)
    ? value.toExponential(2)
    : String(Number(value.toPrecision(size >= 1e5 ? 7 : 5)));
}
