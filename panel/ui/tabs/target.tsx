import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { automaticLook, paint } from '../../../debugger/views/paint.js';
import { indexIn, valueText, type Sheet } from '../../../debugger/views/sheet.js';
import type { ApplicationState } from '../../protocol.js';
import { useShell } from '../context.js';
import { Choice, Field, Hint, Toggle } from '../controls.js';
import type { Pixel } from '../draw-frame.js';
import { Legend } from '../legend.js';
import { PixelViewer } from '../pixel-viewer.js';
import { useView } from '../use-view.js';
import { History } from './history.js';

interface Props {
  readonly isActive: boolean;
  readonly application: ApplicationState;
  /** The pixel that is being debugged. */
  readonly pixel?: Pixel;
}

/** What an application's target holds now, and the textures of its draw. */
export function TargetTab({ isActive, application, pixel }: Props): JSX.Element {
  const { act } = useShell();
  const { key, isRunning, isBeforeCall, history } = application;
  const isWanted = isActive && !isRunning;
  const [label, setLabel] = useState<string>();
  const [layer, setLayer] = useState(0);
  const [isStretched, setStretched] = useState(false);
  const listing = useView('images', {}, key, isWanted);
  const images = listing.data ?? [];
  const index = Math.max(
    0,
    images.findIndex((image) => image.label === label),
  );
  const { choice = { location: 0 }, layers = 1 } = images.at(index) ?? {};
  const isTarget = 'location' in choice;
  const wanted = 'sampler' in choice ? { ...choice, layer: Math.min(layer, layers - 1) } : choice;
  const { data: sheet, status } = useView('storedImage', wanted, key, isWanted && images.length > 0);
  const look = useMemo(() => {
    const automatic = sheet && automaticLook(sheet, sheet.series[0]);
    return (
      automatic &&
      (isStretched || sheet.series[0].type.scalar !== 'float' ? automatic : { ...automatic, range: [0, 1] as const })
    );
  }, [sheet, isStretched]);
  const bytes = useMemo(() => sheet && look && paint(sheet, sheet.series[0], look), [look]);

  if (isRunning) return <Hint>Pause the application to see its draws, its picture and the history of a pixel.</Hint>;
  return (
    <>
      {images.length > 0 && (
        <div class="bar">
          <Choice
            label="Image"
            options={images.map((image) => image.label)}
            value={index}
            onChange={(at) => setLabel(images[at].label)}
          />
          {layers > 1 && (
            <label>
              Layer or face, 0 to {layers - 1}
              <Field
                class="number"
                label="Layer"
                value={String(layer)}
                onCommit={(text) => setLayer(Math.max(0, parseInt(text) || 0))}
              />
            </label>
          )}
          <Toggle isOn={isStretched} onChange={setStretched}>
            Stretch the range
          </Toggle>
        </div>
      )}
      {listing.status ?? status}
      {sheet && (
        <>
          <PixelViewer
            key={`${sheet.region.width} ${sheet.region.height}`}
            {...{
              sheet,
              bytes,
              size: [sheet.region.width, sheet.region.height],
              selected: isTarget ? (pixel ?? history?.pixel) : undefined,
            }}
            action="shows its pixel's history"
            onPick={([x, y]) => isTarget && act('followPixel', { x, y })}
            card={(at) => <ValueCard sheet={sheet} pixel={at} />}
          />
          <Legend sheet={sheet} look={look} />
        </>
      )}
      {isTarget && (
        <div class="bar">
          {sheet && <Hint>{isBeforeCall && 'This is the target before the call. '}Click a pixel for its history.</Hint>}
          {pixel && (
            <button onClick={() => act('followPixel', { x: pixel[0], y: pixel[1] })}>
              History of ({pixel.join(', ')})
            </button>
          )}
        </div>
      )}
      {history && <History history={history} />}
    </>
  );
}

function ValueCard({ sheet, pixel }: { sheet: Sheet; pixel: Pixel }): JSX.Element {
  return (
    <table class="hover-card" role="tooltip">
      <caption>Pixel ({pixel.join(', ')})</caption>
      <tr>
        <td>{valueText(sheet.series[0], indexIn(sheet.region, ...pixel)!)}</td>
      </tr>
    </table>
  );
}
