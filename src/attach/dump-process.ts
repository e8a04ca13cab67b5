import type { NodeProcess } from '../heap/memory/node-process.js';
import { EndedError } from '../heap/memory/process/process-memory.js';
import { NoRoomError } from '../heap/memory/room.js';
import { UnreadableError } from '../heap/memory/unreadable.js';
import { CommandError } from '../host/command-error.js';
import { hasOwnGlue } from '../host/own-glue.js';
import type { Dump } from '../model/dump.js';
import { askThreads, dumpByInspector, type InspectorOptions } from './by-inspector.js';
import { findOpenInspector } from './inspector-port.js';
import { dumpByMemory } from './memory/by-memory.js';
import { holdUpsOf } from './memory/hold-ups.js';
import { withMemory } from './memory/with-memory.js';
import { findTarget } from './os/find.js';
import type { Target } from './os/target.js';

export const WAYS = ['memory', 'inspector'] as const;

export interface AttachOptions extends InspectorOptions {
  /** Without it, the way that disturbs the process least and can give what is asked for. */
  readonly via?: (typeof WAYS)[number] | undefined;
  /** Is told, in one line, when the better way is closed. */
  readonly warn: (line: string) => void;
}

/** The dump of every thread of another process. Throws a `CommandError`, or the reason of `signal`. */
export async function dumpProcess(pid: number, options: AttachOptions): Promise<Dump> {
  const target = findTarget(pid);
  const { via, locals, warn } = options;
  if (via === 'inspector' || (!via && (locals || process.platform !== 'linux')))
    return dumpByInspector(target, options);
  try {
    return await withMemory(pid, (owner) => dumpReadable(target, owner, options));
  } catch (error) {
    if (error instanceof EndedError || (error instanceof UnreadableError && !target.isAlive()))
      throw new CommandError(`process ${pid} ended before it could be dumped`);
    if (error instanceof NoRoomError) {
      const advice = 'Run taskscope outside its container, on the host or under "kubectl debug", or give --force';
      throw new CommandError(`a copy of the heap of process ${pid} ${error.message}. ${advice}`);
    }
    if (!(error instanceof UnreadableError)) throw error;
    if (via) throw new CommandError(`process ${pid} can't be read from outside, since ${error.message}`);
    warn(`using the inspector, which pauses process ${pid}, since ${error.message}`);
    return dumpByInspector(target, options);
  }
}

async function dumpReadable(target: Target, owner: NodeProcess, options: AttachOptions): Promise<Dump> {
  const threads = owner.threads();
  const [main] = threads;
  const holdUps = await holdUpsOf(target, owner, threads, options);
  // The signal would run the program's own handler, or wait until the native call is over.
  const canAnswer =
    !target.whyNoAnswer &&
    !holdUps.get(main)?.sites &&
    (!main.handlesSignal || (await findOpenInspector(target)) !== undefined);
  // The tracker's own dump would be made without the glue that we have loaded.
  if (main.isTracked && !options.via && !hasOwnGlue() && canAnswer) {
    try {
      if (!options.deep) return await dumpByInspector(target, options);
      const answers = await askThreads(target, options, true);
      const asked = [...owner.threadsWith(answers.flatMap(({ graph }) => graph?.serial ?? [])).values()];
      return await dumpByMemory(
        { target, owner, threads: asked, holdUps: new Map(), mayPause: false, answers },
        options,
      );
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      options.warn(`reading memory, since the tracker could not be asked: ${error.message}`);
    }
  }
  return dumpByMemory({ target, owner, threads, holdUps, mayPause: canAnswer }, options);
}
