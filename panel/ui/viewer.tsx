import type { JSX } from 'preact';
import type { Sheet } from '../../debugger/views/sheet.js';
import { usePanel, useShell } from './context.js';
import { HoverCard } from './hover-card.js';
import { PixelViewer } from './pixel-viewer.js';

/** A view of the draw's fragments. Hovering shows one's values at the stop, and a click debugs it. */
export function Viewer({ sheet, bytes }: { sheet?: Sheet; bytes?: Uint8ClampedArray<ArrayBuffer> }): JSX.Element {
  const { size, invocation } = usePanel().state;
  const { act } = useShell();
  return (
    <PixelViewer
      {...{ sheet, bytes, size, selected: invocation.stage === 'fragment' ? invocation.pixel : undefined }}
      action="debugs its pixel"
      onPick={([x, y]) => act('selectPixel', { x, y })}
      card={(pixel) => <HoverCard pixel={pixel} sheet={sheet!} />}
    />
  );
}
