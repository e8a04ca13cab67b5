import { spawn, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Channel } from './channel.js';
import { Connection } from './connection.js';
import { checkSignal, findOpenInspector, NotOpenedError, openInspector } from './inspector-port.js';
import type { Listener, Target } from './os/target.js';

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
  const closer = startCloser(target, before);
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

/** An open inspector runs any code for any local user, so it must not outlast us even if we are killed. */
function startCloser({ pid }: Target, before: readonly Listener[]): ChildProcess {
  const args = [fileURLToPath(new URL('closer.js', import.meta.url)), pid, ...before.map(({ port }) => port)];
  const closer = spawn(process.execPath, args.map(String), {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '' },
    windowsHide: true,
  });
  // Without it, all is the same unless we are killed.
  closer.on('error', () => {}).unref();
  return closer;
}
