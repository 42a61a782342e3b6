import * as z from 'zod';

const fields = {
  includePaths: z.array(z.string()).default([]),
  defines: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String)).default({}),
  defaultVersion: z
    .union([z.literal([100, 300]), z.enum(['auto', '100', '300', '300 es'])])
    .transform((value) => (value === 'auto' ? undefined : (parseInt(String(value)) as 100 | 300)))
    .optional(),
  checkOnSave: z.boolean().default(true),
  browser: z.string().default(''),
};
const schema = z.object(fields);

export type Settings = z.output<typeof schema>;

const WANTED: Record<keyof Settings, string> = {
  includePaths: 'a list of folders',
  defines: 'an object of macro names and values',
  defaultVersion: '"auto", "100" or "300 es"',
  checkOnSave: 'true or false',
  browser: 'a path',
};

/** A setting that is wrong keeps its default, so that the others still hold. */
export function parseSettings(given: unknown, warn: (text: string) => void): Settings {
  const values = Object.entries(given ?? {}).filter(([name, value]) => {
    if (!Object.hasOwn(fields, name) || value === null) return false;
    // Lua has one kind of table, so Neovim sends an empty object as a list.
    if (name === 'defines' && Array.isArray(value) && value.length === 0) return false;
    const { success } = fields[name as keyof Settings].safeParse(value);
    if (!success) warn(`The setting shadertap.${name} must be ${WANTED[name as keyof Settings]}, so it is ignored.`);
    return success;
  });
  return schema.parse(Object.fromEntries(values));
}
