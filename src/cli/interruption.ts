import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs `work` with a signal that the first Ctrl-C, or the like, aborts. A second one ends this process at once. */
export async function whileInterruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const interruption = new AbortController();
  const interrupt = (name: NodeJS.Signals): void => {
    stopListening();
    interruption.abort(name);
  };
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(interruption.signal);
  } finally {
    stopListening();
  }
}

/** What a shell gives for a command that the signal has ended. */
export function exitCodeOf({ reason }: AbortSignal): number {
  return 128 + constants.signals[reason as NodeJS.Signals];
}
