import { notesOnChildren } from '../attach/children.js';
import { NotNodeError } from '../attach/os/target.js';
import { Recorder, type RecorderOptions } from '../profile/recorder.js';
import { GLUE_OPTION } from './glue-option.js';
import { PORT_OPTION } from './target-options.js';

/** The `parseArgs` options that `record` and `top` share. */
export const PROFILE_OPTIONS = {
  ...GLUE_OPTION,
  ...PORT_OPTION,
  all: { type: 'boolean' },
  ascii: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

export const PROFILE_HELP = `\
  --all               also show the lines of packages and of Node
  --ascii             draw with ASCII characters only`;

/** Runs `use` while the memory of the processes is open. */
export async function withRecorder<Result>(
  command: string,
  pids: readonly number[],
  options: RecorderOptions,
  use: (recorder: Recorder) => Promise<Result>,
): Promise<Result> {
  let recorder: Recorder | undefined;
  try {
    return await use((recorder = new Recorder(pids, options)));
  } catch (error) {
    if (error instanceof NotNodeError)
      error.message = [error.message, ...notesOnChildren(pids[0]!, command)].join('\n');
    throw error;
  } finally {
    recorder?.close();
  }
}
