import type { JSX, TargetedKeyboardEvent } from 'preact';

export function TabList<Tab extends string>({
  tabs,
  tab,
  onChange,
}: {
  tabs: readonly Tab[];
  tab: Tab;
  onChange(tab: NoInfer<Tab>): void;
}): JSX.Element {
  function onKeyDown({ key, currentTarget }: TargetedKeyboardEvent<HTMLElement>): void {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (by === undefined) return;
    const index = (tabs.indexOf(tab) + by + tabs.length) % tabs.length;
    onChange(tabs[index]);
    (currentTarget.children[index] as HTMLElement).focus();
  }
  return (
    <nav role="tablist" onKeyDown={onKeyDown}>
      {tabs.map((name) => (
        <button role="tab" aria-selected={name === tab} tabIndex={name === tab ? 0 : -1} onClick={() => onChange(name)}>
          {name}
        </button>
      ))}
    </nav>
  );
}
