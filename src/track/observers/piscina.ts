import { PISCINA_TASK } from '../../model/resource-types.js';
import type { Observer } from './observer.js';

interface TaskInfo {
  readonly taskId?: number;
  readonly aborted?: boolean;
  readonly workerInfo?: { readonly taskInfos?: ReadonlyMap<unknown, unknown> } | null;
}

/** Only that record knows which thread runs a task. */
export const piscinaTasks: Observer = (tracker) => {
  tracker.noteResourcesOf<TaskInfo>(PISCINA_TASK, ({ taskId, aborted, workerInfo }) =>
    workerInfo ? workerInfo.taskInfos?.has(taskId) === true : aborted !== true,
  );
  return () => {};
};
