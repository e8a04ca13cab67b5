import type { Channel } from './channel.js';
import { Connection } from './connection.js';
import { checkSignal, findOpenInspector, NotOpenedError, openInspector } from './inspector-port.js';
import type { Target } from './os/target.js';
import { standBy } from './stand-by.js';

export interface VisitOptions {
  readonly force: boolean;
  readonly signal: AbortSignal;
}

/** Runs `use` with a channel to the target's main thread, and leaves its inspector open or closed as it was. */
export async function visit<Result>(
  target: Target,
  { force, signal }: VisitOptions,
  use: (main: Channel) => Promise<Result>,
): Promise<Result> {
  const talk = async (connection: Connection): Promise<Result> => {
    const interrupt = (): void => connection.main.fail(signal.reason);
    signal.addEventListener('abort', interrupt);
    if (signal.aborted) interrupt();
    await connection.confirm(target);
    return use(connection.main);
  };
  const talkAndLeave = (connection: Connection): Promise<Result> =>
    talk(connection).finally(() => connection.disconnect());

  const open = await findOpenInspector(target);
  if (open) return talkAndLeave(new Connection(open));
  checkSignal(target, force);
  signal.throwIfAborted();
  const before = target.listeners();
  // An open inspector runs any code for any local user, so it must not outlast us even if we are killed.
  const closer = standBy('closer', [target.pid, ...before.map(({ port }) => port)]);
  const { url, wasOpen } = await openInspector(target, before, signal).catch((error: unknown) => {
    if (!(error instanceof NotOpenedError)) closer.kill();
    throw error;
  });
  const connection = new Connection(url);
  if (wasOpen) {
    closer.kill();
    return talkAndLeave(connection);
  }
  try {
    return await talk(connection);
  } finally {
    if (await connection.closeInspector(target)) closer.kill();
  }
}
