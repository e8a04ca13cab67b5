import { formatTree } from '../../format/tree.js';
import type { WaitNode } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import { isRunnersHandle, isRunnersOrigin } from '../runner-code.js';
import { stepIdOf, untie, type Step } from '../step.js';
import { FAKE_TIMER, fakeClockNote } from './fake-timers.js';
import { Survey, withAwaited } from './survey.js';

/** What the steps are waiting for now, as text for a failure message. `global` is the tests' global object. */
export function timeoutReport(steps: readonly Step[], global: object): string {
  const survey = new Survey('test-timeout', steps);
  const all = survey.tasks();
  const tasks = new Map(steps.flatMap((step) => tasksOf(step, all, survey)).map((task) => [task.stack.id, task]));
  const { stacks, findings, notes } = survey.printable([...tasks.values()]);
  const clock = stacks.some(({ leaf }) => leaf?.kind === FAKE_TIMER) ? undefined : fakeClockNote(global);
  const allNotes = clock ? [clock, ...notes] : notes;
  if (stacks.length === 0) return [withoutTasks(steps, survey), ...allNotes].join('\n');
  const untied = stacks.map((stack) => untie(stack));
  return formatTree({ stacks: untied, findings, notes: allNotes });
}

/** A handle that holds nothing open is not listed, and yet it may be what would have called `done`. */
function withoutTasks(steps: readonly Step[], { graph }: Survey): string {
  const unlisted = graph.resources.some(
    ({ task, origin }) =>
      steps.some(({ id }) => id === stepIdOf(task)) && !isRunnersOrigin(origin.map(({ script }) => script)),
  );
  return unlisted
    ? 'taskscope: nothing that it started is waiting, but it has a timer or handle open that does not keep the process alive.'
    : 'taskscope: nothing that it started is waiting or open.';
}

function tasksOf(step: Step, all: readonly Waiting[], survey: Survey): Waiting[] {
  const own = all.filter(({ stack }) => stepIdOf(stack) === step.id && !isRunnersHandle(stack));
  const tasks = withAwaited(own, all);
  if (tasks.some(({ stack }) => stack.name !== null && stack.frames.length > 0)) return tasks;
  // A test such as `() => promise` has no frame of its own, and so only the runner waits.
  const top = topOf(step, survey.graph.nodes);
  const below = top ? survey.tasks(top) : [];
  const shown = new Set(below.flatMap(({ stack }) => stack.id));
  return [...below, ...tasks.filter(({ stack }) => !shown.has(stack.id))];
}

/** The promise that the step returned, or else its oldest call that is still suspended. */
function topOf({ identity }: Step, nodes: readonly WaitNode[]): WaitNode | undefined {
  return (
    nodes.find(({ id }) => id === identity?.rootId) ??
    nodes.find((node) => node.task === identity && node.type === 'step' && node.frame?.kind === 'await')
  );
}
