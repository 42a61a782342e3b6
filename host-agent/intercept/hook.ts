import type { TrackedContext } from './tracked-context.js';

/** Stands between the application and one GL function. `proceed` makes the call, with other arguments if given any. */
export type Hook = (context: TrackedContext, args: never, proceed: (args?: unknown[]) => unknown) => unknown;

/** By a function's name without its vendor, so that an extension shares the hook of the core function that it became. */
export type Hooks = Readonly<Record<string, Hook>>;

export function coreName(name: string): string {
  if (/^gl[A-Z]/.test(name)) return coreName(name[2].toLowerCase() + name.slice(3));
  return name.replace(/(ANGLE|EXT|OES|OVR|WEBGL)$/, '').replace('getQueryObject', 'getQueryParameter');
}

/** For a hook that only takes note, once the call is made. */
export function noting<Args>(note: (context: TrackedContext, args: Args, result: never) => void): Hook {
  return (context, args, proceed) => {
    const result = proceed();
    note(context, args, result as never);
    return result;
  };
}
