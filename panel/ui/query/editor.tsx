import type { JSX } from 'preact';
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Vocabulary } from '../../../analysis/query/vocabulary.js';
import { completionsAt } from './completion.js';

interface Props {
  readonly text: string;
  readonly vocabulary?: Vocabulary;
  /** The place of a mistake, which becomes the selection. */
  readonly place?: readonly [number, number];
  onChange(text: string): void;
  onRun(): void;
}

/** A text area that completes tables, columns and functions. */
export function QueryEditor({ text, vocabulary, place, onChange, onRun }: Props): JSX.Element {
  const id = useId();
  const area = useRef<HTMLTextAreaElement>(null);
  const [completion, setCompletion] = useState<ReturnType<typeof completionsAt>>();
  const [index, setIndex] = useState(0);
  const offers = completion?.offers ?? [];

  useEffect(() => {
    if (!place) return;
    area.current!.focus();
    area.current!.setSelectionRange(...place);
  }, [place]);
  useLayoutEffect(() => document.getElementById(`${id}-${index}`)?.scrollIntoView({ block: 'nearest' }), [index]);

  function offer(isAsked: boolean): void {
    const { value, selectionStart: caret } = area.current!;
    setIndex(0);
    setCompletion(
      vocabulary && (isAsked || /[a-z_][\w:]*\.?$/i.test(value.slice(0, caret)))
        ? completionsAt(value, caret, vocabulary)
        : undefined,
    );
  }

  function accept(at: number): void {
    const own = area.current!;
    own.setRangeText(offers[at].text, completion!.start, own.selectionStart, 'end');
    setCompletion(undefined);
    onChange(own.value);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey } = event;
    const by = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (key === 'Enter' && (ctrlKey || metaKey)) {
      setCompletion(undefined);
      onRun();
    } else if (key === ' ' && ctrlKey) offer(true);
    else if (offers.length === 0) return;
    else if (by) setIndex((index + by + offers.length) % offers.length);
    else if (key === 'Tab') accept(index);
    else if (key === 'Escape') setCompletion(undefined);
    else return void (/^(Arrow|Home|End)/.test(key) && setCompletion(undefined));
    event.preventDefault();
    event.stopPropagation();
  }

  return (
    <div class="query-editor">
      <textarea
        {...{ ref: area, value: text, spellcheck: false, onKeyDown }}
        rows={Math.min(12, Math.max(3, text.split('\n').length))}
        placeholder="SELECT xy, count(*) FROM Frags GROUP BY xy. Ctrl+Enter runs it, Ctrl+Space lists names, Tab takes one."
        aria-label="GQL"
        aria-autocomplete="list"
        aria-controls={id}
        aria-activedescendant={offers.length > 0 ? `${id}-${index}` : undefined}
        onInput={(event) => {
          onChange(event.currentTarget.value);
          offer(false);
        }}
        onBlur={() => setCompletion(undefined)}
        onClick={() => setCompletion(undefined)}
      />
      <ul id={id} role="listbox" aria-label="Completions" hidden={offers.length === 0}>
        {offers.map(({ text: own, kind }, at) => (
          <li
            {...{ id: `${id}-${at}`, role: 'option', 'aria-selected': at === index }}
            onMouseDown={(event) => {
              event.preventDefault();
              accept(at);
            }}
          >
            <code>{own}</code>
            <span class="hint">{kind}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}
