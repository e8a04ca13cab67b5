import { notesOnChildren } from '../attach/children.js';
import { escapeCommands } from '../format/escape.js';
import type { FormatOptions } from '../model/options.js';
import { wantsColor } from '../output/color.js';
import type { Profile } from '../profile/profile.js';
import type { Recorder } from '../profile/recorder.js';
import { refreshesOf } from '../profile/top/refreshes.js';
import { Screen } from '../profile/top/screen.js';
import { Terminal } from '../profile/top/terminal.js';
import { ProfileText } from '../profile/views/text.js';
import { parseArguments } from './arguments.js';
import { showHelp } from './command.js';
import { GLUE_HELP, loadGlue } from './glue-option.js';
import { whileInterruptible } from './interruption.js';
import { PROFILE_HELP, PROFILE_OPTIONS, withRecorder } from './profile-options.js';
import { pidsIn, PORT_HELP } from './target-options.js';

const HELP = `Usage: taskscope top PID [options]

Shows the lines at which most of a running Node process's async calls wait, over the last ten seconds.
It reads the process's memory, on Linux, and needs no preload and no pause. On a pipe it prints a table each second.

Keys: up and down select a line, enter opens its stacks, esc goes back, space pauses, q quits.

${PORT_HELP}
${GLUE_HELP}
${PROFILE_HELP}
`;

const MOST_LINES = 20;
/** It may be left running, so it takes fewer looks than a recording does. */
const SLOT_MS = 50;

type Refreshes = (stop: AbortSignal) => AsyncIterable<Profile>;

export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseArguments('top', args, PROFILE_OPTIONS);
  if (values.help) return showHelp(HELP);
  const { all = false, ascii = false, glue = [] } = values;
  const pids = await pidsIn('top', positionals, values.port);
  await loadGlue(values.glue);
  const options = { ascii, hidden: all, color: wantsColor(1) };
  const hints = pids.length === 1 ? notesOnChildren(pids[0]!, 'top') : [];
  const follow = async (recorder: Recorder, signal: AbortSignal): Promise<void> => {
    const refreshes: Refreshes = async function* (stop) {
      for await (const profile of refreshesOf(recorder, AbortSignal.any([signal, stop]))) {
        // A process that only starts others has no lines, and its children are what the user is after.
        yield profile.lines.length > 0 ? profile : { ...profile, notes: [...profile.notes, ...hints] };
      }
    };
    if (Terminal.isAvailable) {
      const last = await showLive(refreshes, options);
      if (last && recorder.hasEnded) process.stdout.write(tableOf(last, options));
    } else await printEach(refreshes, options);
  };
  await whileInterruptible((signal) =>
    withRecorder('top', pids, { slotMs: SLOT_MS, all, glue }, (recorder) => follow(recorder, signal)),
  );
  return 0;
}

/** Returns the last profile, which goes with the screen. */
async function showLive(refreshes: Refreshes, options: FormatOptions): Promise<Profile | undefined> {
  const quit = new AbortController();
  const screen = new Screen(options);
  const draw = (): void => terminal.draw(screen.rows(terminal.rows));
  const terminal: Terminal = new Terminal({
    onRedraw: draw,
    onKey({ name = '', ctrl }) {
      if (name === 'q' || (ctrl && ['c', 'd'].includes(name))) return quit.abort();
      screen.press(name);
      draw();
    },
  });
  let last: Profile | undefined;
  try {
    draw();
    for await (last of refreshes(quit.signal)) {
      screen.show(last);
      draw();
    }
    return last;
  } finally {
    terminal.close();
  }
}

async function printEach(refreshes: Refreshes, options: FormatOptions): Promise<void> {
  // As under `| head`.
  const readerGone = new AbortController();
  process.stdout.once('error', () => readerGone.abort());
  for await (const profile of refreshes(readerGone.signal)) process.stdout.write(`${tableOf(profile, options)}\n`);
}

function tableOf(profile: Profile, options: FormatOptions): string {
  const text = new ProfileText(profile, options);
  const table = text.table(options.hidden ? profile.lines : profile.lines.slice(0, MOST_LINES));
  return `${escapeCommands([text.heading(), ...text.findings(), ...table, ...text.notes()].join('\n'))}\n`;
}
