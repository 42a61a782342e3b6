export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function unquoted(name: string): string {
  return name.slice(1, -1).replaceAll('""', '"');
}
