import type { Application } from './application.js';
import type { Hold } from './hold.js';
import { mapStages, type ByStage } from '../draw.js';

export interface DrawListing {
  readonly frame: number;
  readonly draw: number;
  readonly call: string;
  readonly arguments: string;
  readonly context: number;
  readonly program?: string;
  /** The paths of the read-only sources of its stages. */
  readonly shaders?: ByStage<string>;
  readonly target: string;
  /** Set for one that is still to come, if the frame goes on as the last did. */
  readonly isExpected?: boolean;
  /** `file` is a path, or an address where no file is known. */
  readonly site?: { readonly function: string; readonly file: string; readonly line: number; readonly column: number };
}

export interface FrameListing {
  readonly frame: number;
  /** False if the frame has more draws to come. */
  readonly isComplete: boolean;
  readonly draws: readonly DrawListing[];
}

/** The draws of the frame in which the application is held. */
export async function listDraws({ callSites }: Application, { host, place }: Hold): Promise<FrameListing> {
  const { frame, isComplete, draws } = await host.ask('draws', {});
  const stacks = [...new Set(draws.map(({ stack }) => stack))];
  const sites = new Map(
    await Promise.all(stacks.map(async (stack) => [stack, await callSites.site(stack, place.realm.url)] as const)),
  );
  const listings = draws.map(({ name, args, context, program: id, target, stack, isExpected }, draw) => {
    const [program, site] = [id === undefined ? undefined : place.programs.get(id), sites.get(stack)];
    return {
      ...{
        frame,
        draw,
        call: name,
        arguments: args,
        context: place.contexts.get(context)!,
        program: program?.name,
        target,
        isExpected,
      },
      shaders: program && mapStages(program.stages, ({ file }) => file.path),
      site: site && { function: site.name, file: site.path ?? site.url, line: site.line, column: site.column },
    };
  });
  return { frame, isComplete, draws: listings };
}
