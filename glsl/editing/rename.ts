/** The reasons for which a rename would change what a shader means. */
import type { Named } from '../analysis/findings.js';
import type { Revision } from '../analysis/revision.js';
import { builtinFunctions } from '../builtins/functions.js';
import { keywordKind } from '../builtins/keywords.js';
import { textOf } from '../source.js';
import { keywordType } from '../builtins/type-table.js';
import { isLocal, kindOf } from './describe.js';
import { placeKey, type Reference, type Target } from './references.js';

export function whyFixed({ named: { name }, declarations }: Target): string | undefined {
  if (declarations.length === 0) return `${name} is built in.`;
  if (declarations.some(({ file }) => file.generated)) return `${name} is supplied from outside the shader.`;
  if (declarations.some(({ file }) => /[\\/]node_modules[\\/]/.test(file.path))) return `${name} belongs to a package.`;
  if (name === 'main') return 'A shader must have a function named main.';
  return undefined;
}

export function whyNotRenamed(
  revision: Revision,
  { named }: Target,
  references: readonly Reference[],
  newName: string,
): string | undefined {
  const { name } = named;
  const { shader } = revision.analysis;
  const { version } = shader.dialect;
  if (!/^[A-Za-z_]\w*$/.test(newName))
    return `"${newName}" is not a name: it takes letters, digits and _, and no digit first.`;
  if (keywordKind(newName, version) || keywordType(newName, version) || /^(gl_|GL_|_?webgl_)|__/.test(newName))
    return `${newName} is reserved in GLSL.`;
  if (references.some(({ span }) => textOf(span) !== name))
    return `A macro pastes ${name} together with ##, so it cannot be renamed there.`;
  if (references.some(({ span }) => /[\\/]node_modules[\\/]/.test(span.file.path))) return `A package uses ${name}.`;

  const own = new Set(references.map(({ occurrence }) => occurrence));
  const places = new Set(references.map(({ span }) => placeKey(span)));
  const everything = revision.allFindings.flatMap((findings) =>
    [...findings.occurrences.values()].map((occurrence) => ({ findings, occurrence })),
  );
  const isShared = everything.some(
    ({ occurrence }) =>
      occurrence.token.definedAt && !own.has(occurrence) && places.has(placeKey(revision.current(occurrence.span))),
  );
  if (isShared) return `A macro names ${name}, and means something else by it where it is used elsewhere.`;

  const bodies = new Set(references.map(({ findings }) => findings));
  const neighbours = shader.functions.filter((symbol) => {
    const { findings, definition } = revision.body(symbol);
    return (
      bodies.has(findings) ||
      definition.parameters.some((parameter) => references.some(({ occurrence }) => occurrence?.named === parameter))
    );
  });
  const isNear = (other: Named): boolean =>
    neighbours.some((symbol) => {
      const { findings, definition } = revision.body(symbol);
      return [...definition.parameters, ...[...findings.occurrences.values()].map((one) => one.named)].includes(other);
    });
  const clashes = (other: Named): boolean => {
    const kinds = [kindOf(named), kindOf(other)];
    if (kinds.includes('macro')) return true;
    if ('kind' in named && named.kind === 'macroParameter') return true;
    if (kinds.includes('field'))
      return shader.structs.some(
        ({ fields }) => fields.some((one) => one === other) && fields.some((one) => one.name === name),
      );
    return isLocal(named) || isLocal(other) ? isNear(other) : true;
  };
  const isBuiltin = !isLocal(named) && kindOf(named) !== 'field' && builtinFunctions(shader.dialect).has(newName);
  const isTaken = everything.some(({ occurrence }) => occurrence.token.text === newName && clashes(occurrence.named));
  const isMacro = kindOf(named) === 'macro';
  const isInOtherText = [...revision.analysis.unreadNames, ...(isMacro ? shader.list.tokens : [])].some(
    ({ text }) => text === newName,
  );
  const isCaptured = everything.some(
    ({ occurrence: { named: macro } }) =>
      'body' in macro &&
      macro.parameters?.includes(newName) &&
      macro.body.some(({ span }) => places.has(placeKey(revision.current(span)))),
  );
  return isBuiltin || isTaken || isCaptured || (isInOtherText && kindOf(named) !== 'field')
    ? `${newName} already means something where ${name} is used.`
    : undefined;
}
