import { hostAndPort } from '../format/address.js';
import { CommandError } from '../host/command-error.js';
import { isLoopback } from '../host/loopback.js';
import type { Channel } from '../threads/channel.js';
import { startCleanup } from './cleanup/start.js';
import { closeInCluster, closeOpened, portsOf } from './closing.js';
import { Connection } from './connection.js';
import { urlOf, type FoundInspector } from './discovery.js';
import { checkSignal, findOpenInspector, KEEPS_ID, NotOpenedError, openInspector } from './inspector-port.js';
import { checkReachable, type Target } from './os/target.js';
import { takeTurn } from './turn.js';

export interface VisitOptions {
  readonly force: boolean;
  readonly signal: AbortSignal;
  /** Is told what is going on, in a few words. */
  readonly report: (status: string) => void;
}

type Use<Result> = (main: Channel) => Promise<Result>;

/** Runs `use` with a channel to the target's main thread, and leaves its inspector open or closed as it was. */
export async function visit<Result>(target: Target, options: VisitOptions, use: Use<Result>): Promise<Result> {
  const { signal, report } = options;
  checkReachable(target.pid);
  if (target.whyNoAnswer) throw new CommandError(target.whyNoAnswer);
  const endTurn = await takeTurn(target, () => {
    signal.throwIfAborted();
    report('waiting for another attach to finish');
  });
  try {
    report(`connecting to process ${target.pid}`);
    const open = await findOpenInspector(target);
    return await (open ? talkAndLeave(target, open, signal, use) : openAndTalk(target, options, use));
  } finally {
    endTurn();
  }
}

async function openAndTalk<Result>(target: Target, { force, signal }: VisitOptions, use: Use<Result>): Promise<Result> {
  checkSignal(target, force);
  signal.throwIfAborted();
  const [listeners, before] = [target.listeners(), portsOf(target)];
  // An open inspector runs any code for any local user, so it must not outlast us even if we are killed.
  const cleanup = startCleanup('close-inspector', [JSON.stringify(before)]);
  const found = await openInspector(target, listeners, signal).catch((error: unknown) => {
    if (!(error instanceof NotOpenedError)) cleanup.kill();
    throw error;
  });
  const { listener, id, wasOpen } = found;
  if (wasOpen) {
    cleanup.kill();
    return talkAndLeave(target, found, signal, use);
  }
  // The flags may have been hidden, so only now is it sure where it listens, and whether it lets us in.
  if (id === undefined || !(force || isLoopback(listener.address))) {
    const isClosed = await closeOpened(target, found, before);
    if (isClosed) cleanup.kill();
    throw refusal(target, found, isClosed);
  }
  const connection = new Connection(urlOf(listener, id));
  try {
    await connection.confirm(target);
    await closeInCluster(connection.main, before);
    return await talk(connection, signal, use);
  } finally {
    if (await connection.closeInspector(target)) cleanup.kill();
  }
}

function refusal({ pid }: Target, { listener, id }: FoundInspector, isClosed: boolean): CommandError {
  const place = hostAndPort(listener.address, listener.port);
  const outcome = isClosed ? 'was closed again' : 'could not be closed again, and is still open';
  if (id === undefined)
    return new CommandError(`process ${pid} ${KEEPS_ID}. Our signal opened it on ${place}; it ${outcome}`);
  const fact = `the inspector of process ${pid} opened on ${place}, which is no loopback address, and ${outcome}`;
  return new CommandError(`${fact}. Give --force to use it all the same`);
}

async function talkAndLeave<Result>(
  target: Target,
  { listener, id }: FoundInspector,
  signal: AbortSignal,
  use: Use<Result>,
): Promise<Result> {
  if (id === undefined)
    throw new CommandError(`process ${target.pid} ${KEEPS_ID}, which was open already and stays so`);
  const connection = new Connection(urlOf(listener, id));
  try {
    return await talk(connection, signal, (main) => connection.confirm(target).then(() => use(main)));
  } finally {
    await connection.disconnect();
  }
}

function talk<Result>({ main }: Connection, signal: AbortSignal, use: Use<Result>): Promise<Result> {
  const interrupt = (): void => main.fail(signal.reason);
  signal.addEventListener('abort', interrupt);
  if (signal.aborted) interrupt();
  return use(main);
}
