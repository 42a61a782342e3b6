import type { Cursor } from '../../glsl/editing/cursor.js';
import { declarationsOf, isLocal } from '../../glsl/editing/describe.js';
import { placeKey, referencesIn, unexplainedLike, type Reference, type Target } from '../../glsl/editing/references.js';
import { breathe } from './pace.js';
import { completed, type Project } from './project.js';
import type { Reading } from './reading.js';

export interface Usage {
  readonly reading: Reading;
  readonly references: readonly Reference[];
}

/** In the cursor's own shader. A local takes only its function to be checked. */
export async function ownUsage(reading: Reading, cursor: Cursor, target: Target, signal?: AbortSignal): Promise<Usage> {
  const isNear = isLocal(target.named) && cursor.function && declarationsOf(target.named, cursor.findings).length > 0;
  if (!isNear) await completed(reading, signal);
  return {
    reading,
    references: referencesIn(reading.revision, target, { among: isNear ? cursor.findings : undefined }),
  };
}

/**
 * In every shader that sees the declaration, and in the other stage for what the stages share. An included file may use
 * a name that each of its includers declares, so each place that is found leads to the shaders that include it.
 */
export async function* allUsages(
  project: Project,
  reading: Reading,
  target: Target,
  signal?: AbortSignal,
): AsyncGenerator<Usage> {
  const readings = new Set([reading]);
  const keyOf = ({ root }: Reading): string => `${root.excerpt?.start} ${root.path}`;
  const seen = new Set([keyOf(reading)]);
  const add = (other: Reading | undefined): void =>
    void (other && !seen.has(keyOf(other)) && seen.add(keyOf(other)) && readings.add(other));
  const searched = new Set<string>();
  const places = new Map(target.declarations.map((span) => [placeKey(span), span]));
  const partners = new Set<string>();
  for (const next of readings) {
    readings.delete(next);
    await completed(next, signal);
    const references = referencesIn(next.revision, target, {
      places: places.values(),
      isCompanion: partners.has(keyOf(next)),
    });
    if (references.length === 0) continue;
    yield { reading: next, references };
    if (target.declarations.length === 0) return;
    const siblings =
      next.root.excerpt && !isLocal(target.named) && next === reading ? project.readingsOf(next.root.path) : [];
    for (const sibling of siblings.filter(
      (other) => keyOf(other) !== keyOf(next) && (!other.context.entry || other.analysis.outline.hasGaps),
    )) {
      const uses = unexplainedLike(sibling.revision, target);
      if (uses.length > 0) yield { reading: sibling, references: uses };
    }
    const companion = target.sharedAs ? project.companionOf(next) : undefined;
    if (companion) partners.add(keyOf(companion));
    add(companion);
    for (const { span, occurrence } of references) {
      if (occurrence) places.set(placeKey(span), span);
      const { path } = span.file;
      if (span.file.generated || searched.has(path)) continue;
      searched.add(path);
      for (const includer of await project.includersOf(path)) {
        await breathe(signal);
        project.readingsOf(includer).forEach(add);
      }
    }
  }
}
