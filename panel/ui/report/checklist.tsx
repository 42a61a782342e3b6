import type { JSX } from 'preact';
import { countText, Site, type FrameProps } from './parts.js';

export function Checklist({ report: { findings }, show }: Pick<FrameProps, 'report' | 'show'>): JSX.Element {
  if (findings.length === 0) return <p>The checklist finds nothing.</p>;
  return (
    <>
      {findings.map(({ rule, reason, fix, calls, count }) => (
        <article key={rule} class="finding">
          <h3>{rule}</h3>
          <p>{reason}</p>
          <p>
            <strong>Fix:</strong> {fix}
          </p>
          <details open={count <= 3}>
            <summary>
              {count === 1 ? '1 call' : `${countText(count)} calls`}
              {count > calls.length && `, of which the first ${calls.length} are listed`}
            </summary>
            <table class="listing">
              {calls.map(({ frame, draw, index, call, site }) => (
                <tr>
                  <td>
                    {draw === undefined ? (
                      `frame ${frame}, call ${index}`
                    ) : (
                      <button class="link" onClick={() => show(frame, draw)}>
                        frame {frame}, draw {draw}
                      </button>
                    )}
                  </td>
                  <td>
                    <code>{call}</code>
                  </td>
                  <td>
                    <Site site={site} />
                  </td>
                </tr>
              ))}
            </table>
          </details>
        </article>
      ))}
    </>
  );
}
