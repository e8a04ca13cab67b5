import { INCOMING_REQUEST } from '../model/resource-types.js';
import type { ObserverTools } from './observers/observer.js';
import type { Recorder } from './recorder.js';
import { EnteredTask } from './tasks.js';

/** A request is a task and a resource at once. Neither takes a captured stack, so sampled mode has them all. */
export function requestToolsOf(recorder: Recorder): Pick<ObserverTools, 'startRequest' | 'resumeRequest'> {
  return {
    startRequest(response, name, isOpen, resources) {
      const { tasks } = recorder;
      const task = tasks.create(name);
      recorder.noteUncaptured(INCOMING_REQUEST, response, task, isOpen);
      if (resources) for (const resource of resources) tasks.passOnTo(resource, task);
      else tasks.enter(task);
    },
    resumeRequest(response, name) {
      const { tasks } = recorder;
      const task = recorder.traceOfResource(response)?.task;
      if (task instanceof EnteredTask) task.rename(name);
      tasks.resume(task);
      // The request came by no socket, or a hook has put the rest of it inside `task()`.
      if (!task || tasks.current !== task) tasks.resume(tasks.create(name));
    },
  };
}
