import type { Program } from './program.js';

/** A terminal sends these to every process of the job. */
const FOR_THE_GROUP: readonly NodeJS.Signals[] = ['SIGHUP', 'SIGQUIT', 'SIGWINCH', 'SIGCONT'];

interface Listeners {
  readonly SIGINT: () => void;
  readonly SIGUSR2: () => void;
  readonly SIGTERM: () => void;
}

/** Passes signals on to the program, but for those in `own`. It lasts until this process ends. */
export function passSignals(program: Program, own: Listeners): void {
  const listeners = Object.entries({
    ...own,
    ...Object.fromEntries(FOR_THE_GROUP.map((signal) => [signal, () => program.signalGroup(signal)])),
    SIGUSR1: () => program.signal('SIGUSR1'),
    SIGTSTP: () => {
      // The kernel drops SIGTSTP for a group that has no terminal.
      program.signalGroup('SIGSTOP');
      process.kill(process.pid, 'SIGSTOP');
    },
  });
  for (const [signal, listener] of listeners) process.on(signal, listener);
}
