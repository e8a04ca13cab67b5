import { isatty } from 'node:tty';

/** Whether text for this file descriptor gets colours. `FORCE_COLOR` comes before `NO_COLOR`, as in Node. */
export function wantsColor(fd: number, env: NodeJS.ProcessEnv = process.env): boolean {
  if (env.FORCE_COLOR !== undefined) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';
  if (env.NO_COLOR || env.NODE_DISABLE_COLORS || env.TERM === 'dumb') return false;
  return isatty(fd);
}
