import { notesOnChildren } from '../attach/children.js';
import { UsageError } from '../host/command-error.js';
import { record } from '../profile/record.js';
import { renderProfile } from '../profile/views/render.js';
import { parseArguments } from './arguments.js';
import { showHelp } from './command.js';
import { GLUE_HELP, loadGlue } from './glue-option.js';
import { whileInterruptible } from './interruption.js';
import { checkOutput, durationIn, OUTPUT_OPTIONS, print } from './output-options.js';
import { PROFILE_HELP, PROFILE_OPTIONS, withRecorder } from './profile-options.js';
import { StatusLine } from './status-line.js';
import { pidsIn, PORT_HELP } from './target-options.js';

const HELP = `Usage: taskscope record PID --for DURATION [options]

Looks at a running Node process many times, and adds up where its async calls are suspended.
It reads the process's memory, on Linux, and needs no preload and no pause. Ctrl-C prints what there is.

  --for DURATION      how long to record, such as 10s or 2m
${PORT_HELP}
  --format FORMAT     tree (the default), flat, json, html or pprof
  -o, --output FILE   write to FILE; a name that ends in .json, .html or .pprof sets the format
${GLUE_HELP}
${PROFILE_HELP}
`;

/** Clients often move in step, and then a look is worth no more than one call. So a recording takes many. */
const SLOT_MS = 25;

const OPTIONS = {
  ...PROFILE_OPTIONS,
  for: { type: 'string' },
  format: OUTPUT_OPTIONS.format,
  output: OUTPUT_OPTIONS.output,
} as const;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseArguments('record', args, OPTIONS);
  if (values.help) return showHelp(HELP);
  const { format, target, all, formatOptions } = checkOutput(values);
  const pids = await pidsIn('record', positionals, values.port);
  if (values.for === undefined) throw new UsageError('record needs a duration, such as --for 10s');
  const durationMs = durationIn(values.for, '--for');
  await loadGlue(values.glue);
  const status = new StatusLine();
  const report = (text: string): void => status.show(text);
  const profile = await whileInterruptible((signal) =>
    withRecorder('record', pids, { slotMs: SLOT_MS, all, glue: values.glue ?? [] }, (recorder) =>
      record(recorder, { durationMs, signal, report }),
    ),
  ).finally(() => report(''));
  const notes = [...profile.notes, ...(pids.length === 1 ? notesOnChildren(pids[0]!, 'record') : [])];
  print(renderProfile({ ...profile, notes }, format, formatOptions), target);
  return 0;
}
