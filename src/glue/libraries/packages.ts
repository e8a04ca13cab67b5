import type { FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isShown, packageNameOf } from '../../model/user-code.js';
import { namesAround } from '../../source/syntax.js';
import type { Glue, TaskView, Wait, WaitMeaning } from '../types.js';

/** What a library's glue says of a wait that the tracker saw it make. The heap has no origins, and goes by its objects. */
type Describe = (wait: Wait, libraryCall: LibraryCall) => WaitMeaning | undefined;

/** Glue that hides the frames of some packages, and describes the waits that they made. */
export function packageGlue(name: string, isOwn: FrameTest, describe?: Describe): Glue {
  return {
    name,
    elaborateFrame: (frame) => (isOwn(frame) ? { hide: true } : undefined),
    describeLeaf(wait) {
      const { task, promise, resources } = wait;
      const isBareHandle = !promise && task.frames.length === 0 && resources.length > 0;
      const libraryCall = isBareHandle ? undefined : libraryCallOfLeaf(task, isOwn);
      return libraryCall && describe?.(wait, libraryCall);
    },
  };
}

export type FrameTest = (frame: FrameData | undefined) => boolean;

/** Tells the frames that are in one of these packages. A bundled copy is known only through the bundle's map. */
export function inPackages(...names: string[]): FrameTest {
  return (frame) => frame !== undefined && names.includes(packageNameOf(frame) ?? '');
}

/** How the program called into a library. */
export interface LibraryCall {
  /** The library's frames, outermost first. */
  readonly inner: readonly FrameData[];
  /** The program's call, where the origin reaches that far. */
  readonly caller: FrameData | undefined;
}

/** Undefined unless the library itself made the promise that has this origin. */
export function libraryCallOf(origin: readonly FrameData[], isOwn: FrameTest): LibraryCall | undefined {
  const at = origin.findLastIndex(isShown);
  const inner = origin.slice(at + 1).filter(isOwn);
  return inner.length > 0 ? { inner, caller: origin[at] } : undefined;
}

/** The call that made the task's leaf. Below a library's async calls, the program's call is in their origins. */
export function libraryCallOfLeaf(task: TaskView, isOwn: FrameTest): LibraryCall | undefined {
  if (!isOwn(task.leafOrigin.findLast(({ file }) => file !== null))) return undefined;
  const libraryCall = libraryCallOf(task.leafOrigin, isOwn);
  let caller = libraryCall?.caller;
  for (let index = task.frames.length - 1; !caller && isOwn(task.frames[index]); index--) {
    caller = task.originOf(index).findLast(isShown);
  }
  return libraryCall && { ...libraryCall, caller };
}

/** The calls of the tasks that wait on the library, in the order in which they began to. */
export function waitersOf({ tasks }: Wait, isOwn: FrameTest): (LibraryCall & { readonly task: TaskView })[] {
  const waiters = tasks.flatMap((task) => {
    const libraryCall = libraryCallOfLeaf(task, isOwn);
    return libraryCall ? [{ ...libraryCall, task }] : [];
  });
  return waiters.sort((a, b) => a.task.leafOrder - b.task.leafOrder);
}

/** Whether the library's function or class of this name is among the call's frames. */
export function isThrough({ inner }: LibraryCall, name: string): boolean {
  return inner.some((frame) => frame.functionName === name || frame.className === name);
}

/** Whether the frame is of this kind, and in a callback that is written directly in the function of this name. */
export function isCallbackIn(name: string, kind: FrameData['kind'], frame: FrameData): boolean {
  return frame.kind === kind && namesAround(frame).at(-2) === name;
}

/** Makes a function that works out its answer once for each extraction. */
export function perExtraction<Result>(find: (wait: Wait) => Result): (wait: Wait) => Result {
  const byTasks = memo((_: Wait['tasks'], wait: Wait) => find(wait));
  return (wait) => byTasks(wait.tasks, wait);
}
