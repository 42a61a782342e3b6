import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { encodeNpy } from '../../../debugger/views/npy.js';
import { COLOR_MAPS, paint, type ColorMap, type Look } from '../../../debugger/views/paint.js';
import { channelName, type Sheet } from '../../../debugger/views/sheet.js';
import { automaticRange, statisticsOf } from '../../../debugger/views/statistics.js';
import { tellEditor } from '../bridge.js';
import { short, usePanel } from '../context.js';
import { Choice, Field, Hint, IconButton, Toggle } from '../controls.js';
import { Legend } from '../legend.js';
import { useView } from '../use-view.js';
import { canvasOf } from '../pixel-viewer.js';
import { Viewer } from '../viewer.js';
import { Distribution } from './distribution.js';

const MAP_NAMES = Object.keys(COLOR_MAPS) as ColorMap[];

interface Props {
  readonly isActive: boolean;
  /** Empty for the picture. */
  readonly expression: string;
  onExpression(text: string): void;
}

export function ImageTab({ isActive, expression: typed, onExpression }: Props): JSX.Element {
  const { state } = usePanel();
  const isFragment = state.invocation.stage === 'fragment';
  const expression = isFragment ? typed : '';
  const picture = useView('picture', {}, state.pictureKey, isActive && !expression);
  const watched = useView('image', { expression }, state.positionKey, isActive && expression !== '');
  const { data: sheet, status } = expression ? watched : picture;
  const series = sheet?.series[0];

  const [channel, setChannel] = useState<number>();
  const [manualRange, setRange] = useState<readonly [number, number]>();
  const [colorMap, setColorMap] = useState(0);
  useEffect(() => {
    setChannel(undefined);
    setRange(expression ? undefined : [0, 1]);
  }, [expression]);

  const statistics = useMemo(
    () => series?.channels.map((_, index) => statisticsOf(sheet!, series, index)) ?? [],
    [sheet],
  );
  const together = statistics.slice(0, 3).map((_, index) => index);
  const channels = channel !== undefined && channel < statistics.length ? [channel] : together;
  const look: Look = {
    channels,
    colorMap: MAP_NAMES[colorMap],
    range: manualRange ?? automaticRange(channels.map((index) => statistics[index])),
  };
  const bytes = useMemo(() => sheet && series && paint(sheet, series, look), [sheet, JSON.stringify(look)]);
  const setBound = (bound: number, text: string): void => {
    if (text !== '' && Number.isFinite(Number(text)))
      setRange(bound === 0 ? [Number(text), look.range[1]] : [look.range[0], Number(text)]);
  };

  return (
    <>
      <div class="bar">
        {isFragment ? (
          <Field
            class="expression"
            label="Expression to show"
            placeholder="The picture. Type a variable or an expression"
            value={typed}
            suggestions={[...state.watches, ...state.locals]}
            onCommit={onExpression}
          />
        ) : (
          <span class="hint expression">The picture. A click debugs a fragment.</span>
        )}
        {expression && <IconButton icon="discard" label="Show the picture" onClick={() => onExpression('')} />}
        {sheet && bytes && <SaveButtons sheet={sheet} bytes={bytes} />}
      </div>
      {status}
      <Viewer sheet={sheet} bytes={bytes} />
      {sheet && series && (
        <>
          <Legend sheet={sheet} look={look} statistics={channels.map((index) => statistics[index])} />
          <Fragments isActive={isActive} />
          {!state.knowsDepth && (
            <Hint>
              WebGL 1 cannot read what earlier draws left in the depth and stencil buffers, so they hide nothing here.
            </Hint>
          )}
          <div class="bar">
            {statistics.length > 1 && (
              <Choice
                label="Channels"
                options={[
                  `${together.map((index) => channelName(series, index)).join('')} as colour`,
                  ...statistics.map((_, index) => channelName(series, index)),
                ]}
                value={channels.length > 1 ? 0 : channels[0] + 1}
                onChange={(index) => setChannel(index === 0 ? undefined : index - 1)}
              />
            )}
            {channels.length === 1 && (
              <Choice label="Colours" options={MAP_NAMES} value={colorMap} onChange={setColorMap} />
            )}
            <label>
              Range
              {['Lowest value', 'Highest value'].map((label, bound) => (
                <Field
                  class="number"
                  label={label}
                  value={short(look.range[bound])}
                  onCommit={(text) => setBound(bound, text)}
                />
              ))}
            </label>
            <Toggle isOn={!manualRange} onChange={(isOn) => setRange(isOn ? undefined : look.range)}>
              Automatic
            </Toggle>
          </div>
          <Distribution sheet={sheet} statistics={statistics} look={look} />
        </>
      )}
    </>
  );
}

function SaveButtons({ sheet, bytes }: { sheet: Sheet; bytes: Uint8ClampedArray<ArrayBuffer> }): JSX.Element {
  const stem = sheet.series[0].name.replace(/\W+/g, '-').replace(/^-|-$/g, '') || 'image';
  const savePng = (): void =>
    canvasOf(bytes, sheet.region).toBlob((blob) => {
      void blob!
        .arrayBuffer()
        .then((buffer) => tellEditor({ kind: 'save', name: `${stem}.png`, bytes: new Uint8Array(buffer) }));
    });
  return (
    <>
      <IconButton icon="file-media" label="Save as PNG" onClick={savePng} />
      <IconButton
        icon="file-binary"
        label="Save exact values (.npy)"
        onClick={() => tellEditor({ kind: 'save', name: `${stem}.npy`, bytes: encodeNpy(sheet, sheet.series[0]) })}
      />
    </>
  );
}

/** The fragments at the selected pixel, where there are several. */
function Fragments({ isActive }: { isActive: boolean }): JSX.Element | null {
  const { state, act } = usePanel();
  const { invocation } = state;
  const pixel = invocation.stage === 'fragment' ? invocation.pixel : undefined;
  const { data = [] } = useView(
    'fragments',
    {},
    `${state.pictureKey} ${pixel?.join()}`,
    isActive && state.hasOverlaps && pixel !== undefined,
  );
  if (data.length < 2) return null;
  const current = data.findIndex((choice) => JSON.stringify(choice.invocation) === JSON.stringify(invocation));
  return (
    <div class="bar">
      <Choice
        label="Fragment"
        options={data.map(({ label }) => label)}
        value={current}
        onChange={(index) => act('select', { invocation: data[index].invocation })}
      />
      <Hint>{data.length} cover this pixel</Hint>
    </div>
  );
}
