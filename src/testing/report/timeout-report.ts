import { formatTree } from '../../format/tree.js';
import type { WaitNode } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import { FAKE_TIMER, fakeClockNote } from './fake-timers.js';
import { isRunnersHandle } from '../runner-code.js';
import { stepIdOf, untie, type Step } from '../step.js';
import { Survey, withAwaited } from './survey.js';

/** What the steps are waiting for now, as text for a failure message. `global` is the tests' global object. */
export function timeoutReport(steps: readonly Step[], global: object): string {
  const survey = new Survey('test-timeout');
  const all = survey.tasks();
  const tasks = new Map(steps.flatMap((step) => tasksOf(step, all, survey)).map((task) => [task.stack.id, task]));
  const { stacks, findings, notes } = survey.printable([...tasks.values()]);
  const clock = stacks.some(({ leaf }) => leaf?.kind === FAKE_TIMER) ? undefined : fakeClockNote(global);
  if (stacks.length === 0) {
    return ['taskscope: nothing that it started is waiting or open.', ...(clock ? [clock] : [])].join('\n');
  }
  const untied = stacks.map((stack) => untie(stack));
  return formatTree({ stacks: untied, findings, notes: clock ? [clock, ...notes] : notes });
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
