/** Opens what a command runs on, and frees it whatever the command does. */
import { Application } from '../debugger/application/application.js';
import { targetAt } from '../debugger/application/held-source.js';
import { describeHold, type Hold } from '../debugger/application/hold.js';
import { tour } from '../debugger/application/tour.js';
import { HostError, toDebugError } from '../debugger/errors.js';
import type { LaunchConfig } from '../debugger/launch-config.js';
import { programKind } from '../debugger/program-kind.js';
import { Target, withoutRepeats } from '../debugger/target.js';
import { clearProgress, PROGRESS, tell } from './terminal.js';

export async function withTarget<Result>(
  config: LaunchConfig,
  use: (target: Target) => Promise<Result>,
): Promise<Result> {
  const target = await Target.open(config, tell, PROGRESS);
  try {
    return await use(target);
  } finally {
    clearProgress();
    await target.draw.host.close();
  }
}

export async function withApplication<Result>(
  config: LaunchConfig,
  use: (application: Application) => Promise<Result>,
): Promise<Result> {
  const output = (text: string): void => void process.stderr.write(text);
  const application = await Application.start(config, { inform: tell, warn: tell, output }, { endsWithUs: true });
  try {
    return await use(application);
  } finally {
    clearProgress();
    await application.close();
  }
}

export function drawName(hold: Hold): string {
  return [describeHold(hold), hold.program?.name].filter(Boolean).join(', ');
}

/** A shader file's draw, the draw that the options name, or each draw of the frame. One of many that fails is passed over. */
export async function forEachTarget(
  config: LaunchConfig,
  use: (target: Target, draw?: number) => Promise<void>,
): Promise<void> {
  if (programKind(config) === 'shader') return withTarget(config, use);
  const warn = withoutRepeats(tell);
  return withApplication(config, (application) =>
    tour(application, {
      async draw(hold) {
        try {
          await use(await targetAt(hold, config, warn), hold.event.draw);
        } catch (error) {
          if (error instanceof HostError || config.draw !== undefined) throw error;
          warn(`A draw with ${hold.program?.name} is left out. ${toDebugError(error).message}`);
        }
        return false;
      },
    }),
  );
}
