import type { JSX } from 'preact';
import { FATE_TEXTS, type PixelHistory } from '../../../debugger/application/history.js';
import type { ColorChange } from '../../../host-agent/application-protocol.js';
import type { Colors } from '../../../host-agent/protocol.js';
import { useShell } from '../context.js';
import { Hint, Swatch } from '../controls.js';

function ColorValue({ color }: { color: Colors }): JSX.Element {
  const [red, green, blue] = [...color].map((value) => (color instanceof Float32Array ? value * 255 : value));
  return (
    <span class="color" title={color.join(', ')}>
      <Swatch color={[red, green, blue, 255]} />
      {[...color].map((value) => Number(value.toPrecision(3))).join(' ')}
    </span>
  );
}

function Change({ before, after }: ColorChange): JSX.Element | null {
  if (!before || !after) return null;
  return (
    <code class="hint">
      <ColorValue color={before} /> → <ColorValue color={after} />
    </code>
  );
}

/** Every clear and fragment that touched a pixel, in order. */
export function History({ history: { pixel, frame, chosenIn, events } }: { history: PixelHistory }): JSX.Element {
  const { act } = useShell();
  return (
    <div class="history" role="list" aria-label="Pixel history">
      <h3>
        Pixel ({pixel.join(', ')}) in frame {frame}
      </h3>
      {frame !== chosenIn && <Hint>The frame was drawn again for this, with the clock frozen.</Hint>}
      {events.length === 0 && <Hint>No clear and no fragment touched it.</Hint>}
      {events.map(({ name, args, target, draw, programName, fragments, note, ...change }) => (
        <div class="event" role="listitem">
          <div class="title">
            {draw !== undefined && <strong>Draw {draw}</strong>}
            <code title={`${name}(${args})`}>{programName ?? `${name}(${args})`}</code>
            <span class="hint total">{target}</span>
          </div>
          <Change {...change} />
          {note && <Hint>{note}</Hint>}
          {fragments.map(({ primitive, fate, ...own }) => (
            <button
              class="origin"
              disabled={fate === 'culling'}
              title={fate === 'culling' ? 'A culled primitive has no fragments.' : 'Debug this fragment'}
              onClick={() => act('goToDraw', { draw: draw!, invocation: { stage: 'fragment', pixel, primitive } })}
            >
              <span class="title">
                <i
                  class={`codicon codicon-${fate === 'passed' ? 'check' : fate === 'unknown' ? 'question' : 'close'}`}
                />
                Primitive {primitive}: {FATE_TEXTS[fate]}
              </span>
              {fate === 'passed' && fragments.filter((one) => one.fate === 'passed').length > 1 && <Change {...own} />}
            </button>
          ))}
        </div>
      ))}
    </div>
  );
}
