import { isatty } from 'node:tty';
import { wantsColor } from './color.js';

const PROGRAMS = /^(iTerm\.app|WezTerm|vscode|ghostty)$/;
const TERMS = /^(xterm-kitty|xterm-ghostty|alacritty|foot|wezterm)/;
/** Earlier releases of GNOME's terminal widget print the sequence, or crash on it. */
const FIRST_VTE = 5002;

/** Whether places get links. No terminal can be asked, so it goes by those that are known to have them. */
export function wantsLinks(fd: number, env: NodeJS.ProcessEnv = process.env): boolean {
  if (env.FORCE_HYPERLINK) return env.FORCE_HYPERLINK !== '0';
  // A multiplexer inherits the variables of the terminal that first started it.
  if (!isatty(fd) || !wantsColor(fd, env) || env.CI || env.TMUX || env.STY) return false;
  const isNamed = PROGRAMS.test(env.TERM_PROGRAM ?? '') || TERMS.test(env.TERM ?? '');
  return isNamed || env.WT_SESSION !== undefined || Number(env.VTE_VERSION) >= FIRST_VTE;
}
