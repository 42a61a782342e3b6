import { tellEditor } from './bridge.js';

/** VS Code takes the keyboard at every stop, and the extension gives it back. The page then forgets which control had it. */
export function restoreFocus(): void {
  let last: HTMLElement | undefined;
  for (const type of ['focusin', 'pointerup'])
    document.addEventListener(type, () => (last = document.activeElement as HTMLElement), true);
  window.addEventListener('blur', () => tellEditor('blur'));
  window.addEventListener('focus', () => {
    tellEditor('focus');
    if (document.activeElement === document.body) last?.focus({ preventScroll: true });
  });
}
