/** The frame after each of its draws, with what has changed since the draw before. */
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { DrawReport, Pane, Report } from '../../../analysis/report/data.js';
import { editor } from './editor.js';
import { countText, drawCountOf, Notes, Site, timeText, type FrameProps } from './parts.js';

export function Scrubber({ report, detail: { frame, draws }, draw, choose }: FrameProps): JSX.Element {
  const last = drawCountOf(report, frame) - 1;
  return (
    <>
      <div class="scrub">
        <input
          type="range"
          aria-label="Draw"
          min={0}
          max={last}
          value={draw}
          onInput={({ currentTarget }) => choose(currentTarget.valueAsNumber)}
        />
        <span>
          Draw {draw} of 0 to {last}
        </span>
        {editor && <button onClick={() => editor!.postMessage({ kind: 'debug', frame, draw })}>Debug this draw</button>}
      </div>
      {draws.at(draw) ? (
        <DrawView {...{ report, draws, draw }} />
      ) : (
        <p class="hint">This draw has not been replayed yet.</p>
      )}
    </>
  );
}

function DrawView({
  report,
  draws,
  draw,
}: {
  report: Report;
  draws: readonly DrawReport[];
  draw: number;
}): JSX.Element {
  const [own, before] = [draws[draw], draw > 0 ? draws[draw - 1] : undefined];
  const mark = (key: 'program' | 'target' | 'raster'): JSX.Element => (
    <span class={before && before[key] !== own[key] ? 'changed' : ''}>{own[key]}</span>
  );
  const panes = (isTexture: boolean): JSX.Element => (
    <div class={isTexture ? 'panes textures' : 'panes'}>
      {own.panes
        .filter(({ kind }) => (kind === 'texture') === isTexture)
        .map((pane) => (
          <PaneView
            report={report}
            pane={pane}
            isChanged={
              before !== undefined &&
              !before.panes.some(({ label, image }) => label === pane.label && image === pane.image)
            }
          />
        ))}
    </div>
  );
  const { primitives, shaded } = own.measure;
  return (
    <>
      <p class="call">
        <code>{own.call}</code> <Site site={own.site} />
      </p>
      <p class="summary">
        {mark('program')} into {mark('target')}; {mark('raster')}.{' '}
        <span class="hint">
          Primitives {countText(primitives)}, fragments {countText(shaded)}, time {timeText(own.milliseconds)}
        </span>
      </p>
      <Notes notes={own.notes} />
      {panes(false)}
      {panes(true)}
      {Object.entries(own.shaders).map(([stage, text]) => (
        <details key={stage} class="shader">
          <summary>
            <span class={before && before.shaders[stage] !== text ? 'changed' : ''}>{stage} shader</span>
          </summary>
          <pre>{report.shaders[text]}</pre>
        </details>
      ))}
      <State draws={draws} draw={draw} />
    </>
  );
}

function PaneView({
  report,
  pane: { kind, label, image, note },
  isChanged,
}: {
  report: Report;
  pane: Pane;
  isChanged: boolean;
}): JSX.Element {
  return (
    <figure class={kind}>
      {image !== undefined && <img alt={label} src={`data:image/png;base64,${report.images[image]}`} />}
      <figcaption>
        <span class={isChanged && image !== undefined ? 'changed' : ''}>{label}</span>
        {note && <div class="hint">{note}</div>}
      </figcaption>
    </figure>
  );
}

function stateAt(draws: readonly DrawReport[], draw: number): Map<string, string> {
  const state = new Map<string, string>();
  for (const { changes } of draws.slice(0, draw + 1)) {
    for (const [key, value] of Object.entries(changes)) {
      if (value === null) state.delete(key);
      else state.set(key, value);
    }
  }
  return state;
}

function State({ draws, draw }: { draws: readonly DrawReport[]; draw: number }): JSX.Element {
  const [isOnlyChanges, setOnlyChanges] = useState(true);
  const [now, before] = useMemo(() => [stateAt(draws, draw), stateAt(draws, Math.max(0, draw - 1))], [draws, draw]);
  const sections = new Map<string, JSX.Element[]>();
  for (const [key, value] of now) {
    const [section, ...name] = key.split('/');
    const isChanged = before.get(key) !== value;
    if (!isChanged && isOnlyChanges && draw > 0) continue;
    (sections.get(section) ?? sections.set(section, []).get(section)!).push(
      <tr>
        <th>{name.join('/')}</th>
        <td>
          <code class={isChanged ? 'changed' : ''}>{value}</code>
        </td>
        <td class="hint">
          {isChanged &&
            (before.has(key) ? (
              <>
                was <code>{before.get(key)}</code>
              </>
            ) : (
              'new'
            ))}
        </td>
      </tr>,
    );
  }
  return (
    <>
      <h3>
        State{' '}
        {draw > 0 && (
          <label>
            <input type="checkbox" checked={isOnlyChanges} onChange={() => setOnlyChanges(!isOnlyChanges)} /> Only what
            changed since draw {draw - 1}
          </label>
        )}
      </h3>
      {sections.size === 0 && <p class="hint">Nothing has changed.</p>}
      <table class="state">
        {[...sections].map(([section, rows]) => (
          <tbody>
            <tr>
              <th class="group" colSpan={3}>
                {section}
              </th>
            </tr>
            {rows}
          </tbody>
        ))}
      </table>
    </>
  );
}
