import { types } from 'node:util';
import type { Worker } from 'node:worker_threads';
import { isObject } from '../../engine/preview.js';
import { rootsOf } from '../../format/roots.js';
import { BLANK_STACK } from '../../model/blank-stack.js';
import type { StackData } from '../../model/dump.js';
import { leafOf, type Part } from './part.js';
import type { Reading } from './reading.js';

const { prototype } = process.getBuiltinModule('node:worker_threads').Worker;

/** Whether it is a `Worker` of Node's. Runs no proxy trap. */
export function isWorker(item: unknown): item is Worker {
  let owner = item;
  while (isObject(owner) && !types.isProxy(owner) && owner !== prototype) owner = Reflect.getPrototypeOf(owner);
  return owner === prototype && item !== prototype;
}

/** The calls that a worker is running, or else its only task. Its other tasks and its handles are below that. */
export function workerPart(worker: Worker, { sources, options }: Reading): Part {
  const threadId = Reflect.get(prototype, 'threadId', worker);
  if (threadId < 0) return { frames: [], leaf: leafOf('finished', 'a worker that has ended') };
  const dump = sources.askWorker?.(threadId, { reason: 'request', deep: options.deep, locals: options.locals });
  if (!dump) return { frames: [], leaf: leafOf('unknown', `thread ${threadId}, which is starting or ending`) };

  const all = dump.stacks.map((stack) => ({ ...stack, threadId }));
  const roots: readonly StackData[] = rootsOf(all);
  const tasks = roots.filter(({ frames }) => frames.length > 0);
  const blockedId = dump.findings.find(({ kind }) => kind === 'blocked')?.stackIds[0];
  const why = all.length === 0 && dump.notes?.[0] ? `. ${dump.notes[0]}` : '';
  const isUnread = dump.unreadThreads !== undefined;
  const idle = leafOf(isUnread ? 'unknown' : 'worker', `thread ${threadId}${isUnread ? '' : ' is idle'}${why}`);
  const own: StackData = all.find(({ id }) => id === blockedId) ??
    (tasks.length === 1 ? tasks[0] : undefined) ?? {
      ...BLANK_STACK,
      id: 0,
      frames: [],
      leaf: { ...idle, waitsOn: tasks.map(({ id }) => id) },
      threadId,
    };
  const awaited = new Set(own.leaf?.waitsOn);
  const loose = new Set(roots.filter(({ id }) => !awaited.has(id)));
  const below = all
    .filter((stack) => stack !== own)
    .map((stack) => (loose.has(stack) ? { ...stack, spawnedBy: own.id } : stack));
  const { frames, leaf, name, labels } = own;
  return { frames, leaf, name, labels, tasks: [own, ...(options.children === false ? [] : below)] };
}
