import type { DevTools } from './devtools.js';
import type { RuntimeListener } from './runtime.js';
import { DEVTOOLS_NAMES } from '../../host-agent/application-protocol.js';

interface RemoteObject {
  readonly type: string;
  readonly subtype?: string;
  readonly value?: unknown;
  readonly description?: string;
  readonly preview?: { readonly overflow: boolean; readonly properties: readonly { name: string; value?: string }[] };
}

function objectText({ type, subtype, value, description, preview }: RemoteObject): string {
  if (type === 'string' || description === undefined) return String(value);
  if (!preview || (subtype && !subtype.endsWith('array'))) return description;
  const items = preview.properties.map((property) =>
    subtype ? property.value : `${property.name}: ${property.value}`,
  );
  const text = [...items, ...(preview.overflow ? ['…'] : [])].join(', ');
  return subtype ? `[${text}]` : `{${text}}`;
}

/** Fills in `%s` and its like, and drops the styles of `%c`. */
function lineOf(args: readonly RemoteObject[]): string {
  const [first, ...rest] = args.map(objectText);
  if (args.at(0)?.type !== 'string') return args.map(objectText).join(' ');
  const filled = first.replace(/%[sdifoOc]/g, (code) =>
    rest.length === 0 ? code : code === '%c' ? (rest.shift(), '') : rest.shift()!,
  );
  return [filled, ...rest].join(' ');
}

/** Passes on what pages and workers print, what they throw, and what the browser says of them. */
export function forwardConsole(devTools: DevTools, output: RuntimeListener['output']): void {
  devTools.listen({
    'Runtime.consoleAPICalled': ({ type, args }: { type: string; args: RemoteObject[] }) =>
      output(`${lineOf(args)}\n`, /error|warning|assert/.test(type) ? 'stderr' : 'stdout'),
    'Runtime.exceptionThrown': ({
      exceptionDetails: thrown,
    }: {
      exceptionDetails: { text: string; exception?: RemoteObject };
    }) => output(`${thrown.text} ${thrown.exception ? objectText(thrown.exception) : ''}\n`, 'stderr'),
    'Log.entryAdded'({ entry }: { entry: { source: string; level: string; text: string; url?: string } }) {
      const { source, level, text, url = '' } = entry;
      // A worker's own console comes by its own session, and the agent's reads are what stall the GPU.
      if (
        source === 'worker' ||
        level === 'verbose' ||
        url.endsWith('/favicon.ico') ||
        (url + text).includes(DEVTOOLS_NAMES.waitAt) ||
        /GPU stall|READ-usage/.test(text)
      )
        return;
      output(`${text}${source === 'network' ? `: ${url}` : ''}\n`, 'stderr');
    },
  });
}
