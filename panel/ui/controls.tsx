import type { ComponentChildren, JSX, RefObject } from 'preact';
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Color } from '../../debugger/views/paint.js';

export function IconButton({ icon, label, onClick }: { icon: string; label: string; onClick(): void }): JSX.Element {
  return (
    <button class="icon" title={label} aria-label={label} onClick={onClick}>
      <i class={`codicon codicon-${icon}`} />
    </button>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly options: readonly string[];
  readonly value: number;
  onChange(index: number): void;
}

export function Choice({ label, options, value, onChange }: ChoiceProps): JSX.Element {
  return (
    <label>
      {label}
      <select aria-label={label} value={value} onChange={(event) => onChange(Number(event.currentTarget.value))}>
        {options.map((option, index) => (
          <option value={index}>{option}</option>
        ))}
      </select>
    </label>
  );
}

interface FieldProps {
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  readonly suggestions?: readonly string[];
  readonly class?: string;
  /** Called on Enter, on leaving the field, and on choosing a suggestion. */
  onCommit(text: string): void;
}

export function Field({ label, value, placeholder, suggestions, onCommit, class: className }: FieldProps): JSX.Element {
  const id = useId();
  const [draft, setDraft] = useState(value);
  useEffect(() => setDraft(value), [value]);
  return (
    <>
      <input
        {...{
          placeholder,
          class: className,
          'aria-label': label,
          spellcheck: false,
          list: suggestions && id,
          value: draft,
        }}
        onInput={(event) => setDraft(event.currentTarget.value)}
        onChange={(event) => onCommit(event.currentTarget.value.trim())}
      />
      <datalist id={id}>
        {suggestions?.map((text) => (
          <option value={text} />
        ))}
      </datalist>
    </>
  );
}

export function Toggle({
  children,
  isOn,
  onChange,
}: {
  children: ComponentChildren;
  isOn: boolean;
  onChange(isOn: boolean): void;
}): JSX.Element {
  return (
    <label>
      <input type="checkbox" checked={isOn} onChange={(event) => onChange(event.currentTarget.checked)} />
      {children}
    </label>
  );
}

export function cssColor([red, green, blue, alpha]: Color): string {
  return `rgba(${red}, ${green}, ${blue}, ${alpha / 255})`;
}

export function Swatch({ color }: { color: Color }): JSX.Element {
  return <span class="swatch" style={{ background: cssColor(color) }} />;
}

export function Hint({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="hint">{children}</p>;
}

/** Follows an element's size. A hidden tab's is zero, and is not passed on. */
export function useSize<Measured extends HTMLElement>(): [
  RefObject<Measured | null>,
  { width: number; height: number },
] {
  const ref = useRef<Measured>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(
      ([
        {
          contentRect: { width, height },
        },
      ]) => width > 0 && setSize({ width, height }),
    );
    observer.observe(ref.current!);
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}
