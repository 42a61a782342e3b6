import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Sheet } from '../../debugger/views/sheet.js';
import { useShell } from './context.js';
import { IconButton, useSize } from './controls.js';
import { drawFrame, MARGIN, type Pixel, type Placement } from './draw-frame.js';

const MOST_SCALE = 160;
const DRAG_THRESHOLD = 4;
const ARROWS: Readonly<Record<string, Pixel>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

export function canvasOf(bytes: Uint8ClampedArray<ArrayBuffer>, { width, height }: Sheet['region']): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')!.putImageData(new ImageData(bytes, width, height), 0, 0);
  return canvas;
}

interface Props {
  readonly size: readonly [number, number];
  readonly sheet?: Sheet;
  readonly bytes?: Uint8ClampedArray<ArrayBuffer>;
  readonly selected?: Pixel;
  /** What `onPick` does, for screen readers. */
  readonly action: string;
  onPick(pixel: Pixel): void;
  card(pixel: Pixel): JSX.Element;
}

/** An image, to zoom, pan, hover and click. It keeps its place while `sheet` and its colours `bytes` come and go. */
export function PixelViewer({ size, sheet, bytes, selected, action, onPick, card }: Props): JSX.Element {
  const { theme } = useShell();
  const [frameWidth, frameHeight] = size;
  const [box, { width, height }] = useSize<HTMLDivElement>();
  const canvas = useRef<HTMLCanvasElement>(null);
  const drag = useRef<{ x: number; y: number; from: Placement; hasMoved: boolean } | undefined>(undefined);
  const [chosen, setPlacement] = useState<Placement>();
  const [cursor, setCursor] = useState<Pixel>();
  const image = useMemo(() => sheet && bytes && canvasOf(bytes, sheet.region), [bytes]);

  const room = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  const fit = Math.max(1e-3, Math.min(room[0] / frameWidth, room[1] / frameHeight));
  const placement = chosen ?? {
    scale: fit,
    left: MARGIN.left + (room[0] - frameWidth * fit) / 2,
    top: MARGIN.top + (room[1] - frameHeight * fit) / 2,
  };
  const { left, top, scale } = placement;
  const centreOf = ([x, y]: Pixel): Pixel => [left + (x + 0.5) * scale, top + (frameHeight - y - 0.5) * scale];

  useEffect(() => {
    const context = Object.assign(canvas.current!, {
      width: width * devicePixelRatio,
      height: height * devicePixelRatio,
    }).getContext('2d')!;
    context.scale(devicePixelRatio, devicePixelRatio);
    if (image && sheet && bytes)
      drawFrame(context, width, height, { image, bytes, sheet, placement, selected, cursor });
  }, [image, left, top, scale, width, height, String(selected), String(cursor), theme]);

  function pixelAt({ offsetX, offsetY }: MouseEvent): Pixel | undefined {
    const [x, y] = [Math.floor((offsetX - left) / scale), frameHeight - 1 - Math.floor((offsetY - top) / scale)];
    return x >= 0 && x < frameWidth && y >= 0 && y < frameHeight ? [x, y] : undefined;
  }

  /** Keeps the point `at` of the canvas in place, or moves it `to` another. */
  function zoom(factor: number, at: Pixel, to = at): void {
    const next = Math.min(MOST_SCALE, scale * factor);
    setPlacement(
      next <= fit
        ? undefined
        : { scale: next, left: to[0] - ((at[0] - left) * next) / scale, top: to[1] - ((at[1] - top) * next) / scale },
    );
  }
  const middle: Pixel = [width / 2, height / 2];
  const zoomOnFocus = (factor: number): void =>
    zoom(factor, (cursor ?? selected) ? centreOf((cursor ?? selected)!) : middle, middle);

  function onKeyDown(event: KeyboardEvent): void {
    const [x, y] = cursor ?? selected ?? [frameWidth >> 1, frameHeight >> 1];
    const arrow = ARROWS[event.key]?.map((way) => way * (event.shiftKey ? 10 : 1));
    const actions: Record<string, () => void> = {
      Enter: () => onPick([x, y]),
      Escape: () => setCursor(undefined),
      '+': () => zoomOnFocus(2),
      '=': () => zoomOnFocus(2),
      '-': () => zoomOnFocus(0.5),
      '0': () => setPlacement(undefined),
    };
    if ((!arrow && !(event.key in actions)) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (!arrow) return actions[event.key]();
    const next: Pixel = [
      Math.min(Math.max(x + arrow[0], 0), frameWidth - 1),
      Math.min(Math.max(y + arrow[1], 0), frameHeight - 1),
    ];
    const [atX, atY] = centreOf(next);
    setCursor(next);
    if (atX < MARGIN.left || atX > width || atY < 0 || atY > height - MARGIN.bottom) zoom(1, [atX, atY], middle);
  }

  function onPointerMove(event: PointerEvent): void {
    const start = drag.current;
    if (!start) return setCursor(pixelAt(event));
    const [byX, byY] = [event.offsetX - start.x, event.offsetY - start.y];
    start.hasMoved ||= Math.hypot(byX, byY) > DRAG_THRESHOLD;
    if (start.hasMoved) setPlacement({ ...start.from, left: start.from.left + byX, top: start.from.top + byY });
  }

  function onPointerUp(event: PointerEvent): void {
    const pixel = drag.current && !drag.current.hasMoved && pixelAt(event);
    drag.current = undefined;
    if (pixel) onPick(pixel);
  }

  return (
    <div class="viewer" ref={box} style={{ aspectRatio: `${frameWidth} / ${frameHeight}` }}>
      <canvas
        {...{ ref: canvas, tabIndex: 0, onKeyDown, onPointerMove, onPointerUp }}
        aria-label={`The frame. Arrow keys move the cursor, Enter ${action}, plus and minus zoom, 0 fits.`}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          drag.current = { x: event.offsetX, y: event.offsetY, from: placement, hasMoved: false };
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerLeave={() => setCursor(undefined)}
        onWheel={(event) => {
          event.preventDefault();
          zoom(2 ** (-event.deltaY / 200), [event.offsetX, event.offsetY]);
        }}
      />
      <div class="zoom">
        <IconButton icon="zoom-in" label="Zoom in (+)" onClick={() => zoomOnFocus(2)} />
        <IconButton icon="zoom-out" label="Zoom out (-)" onClick={() => zoomOnFocus(0.5)} />
        <IconButton icon="screen-full" label="Fit (0)" onClick={() => setPlacement(undefined)} />
      </div>
      {cursor && sheet && card(cursor)}
    </div>
  );
}
