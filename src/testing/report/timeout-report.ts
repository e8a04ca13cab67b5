import { formatTree } from '../../format/tree.js';
import type { WaitNode } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import { isRunnersHandle, isRunnersOrigin } from '../runner-code.js';
import { stepIdOf, untie, type Step } from '../step.js';
import { doneFinding, isDoneExplained } from './done.js';
import type { FakeClock } from './fake-clock.js';
import { fakeClockAdvice } from './fake-timers.js';
import { Survey, withAwaited } from './survey.js';

const HEAP_ADVICE = 'The heap was not read for this test. To see who holds its wait up, run it with TASKSCOPE_DEEP=1.';

/** What the steps are waiting for now, as text for a failure message. Its first line is the cause. */
export function timeoutReport(steps: readonly Step[], clock: FakeClock): string {
  const survey = new Survey(
    'test-timeout',
    steps.filter((step) => !isDoneExplained(step)),
  );
  const all = survey.tasks().map((task) => (isRacedByRunner(task, steps) ? wanted(task) : task));
  const byId = new Map(steps.flatMap((step) => tasksOf(step, all, survey)).map((task) => [task.stack.id, task]));
  const tasks = [...byId.values()];
  const owing = steps.flatMap((step) => (step.owesDone ? { step, top: byId.get(step.identity?.rootId ?? 0) } : []));
  // The promise that stands for `done` is ours, so it is told of in other words.
  const listed = tasks.filter((task) => !owing.some(({ top }) => top === task));
  const { stacks, findings, notes } = survey.printable(listed);
  const hasVerdict = owing.some(({ top }) => top && (top.proof !== null || !top.isPlain));
  const { finding, note } = fakeClockAdvice(tasks, findings.length > 0 || hasVerdict, clock);
  const causes = [...owing.map(({ step, top }) => doneFinding(step, top)), ...findings, ...(finding ? [finding] : [])];
  const advice = survey.lacksHeap && causes.length === 0 ? HEAP_ADVICE : undefined;
  const allNotes = [note, advice, ...notes].filter((each) => each !== undefined);
  if (stacks.length + causes.length === 0) return [withoutTasks(steps, survey), ...allNotes].join('\n');
  return formatTree(
    { stacks: stacks.map((stack) => untie(stack)), findings: causes, notes: allNotes },
    { hasFlags: false },
  );
}

/** Vitest 2 races a step against its time limit, and so it looks like a loser that nobody wants. */
function isRacedByRunner({ hasLostRace, stack }: Waiting, steps: readonly Step[]): boolean {
  const caller = stack.origin.findLast(({ file }) => file !== null);
  return hasLostRace && steps.some(({ id }) => id === stepIdOf(stack)) && (!caller || caller.hidden);
}

function wanted({ stack: { abandoned: _, ...stack }, ...task }: Waiting): Waiting {
  return { ...task, stack, hasLostRace: false };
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
  if (tasks.some(({ stack }) => stack.name !== null && (stack.frames.length > 0 || step.owesDone))) return tasks;
  // A test such as `() => promise` has no frame of its own, and so only the runner waits.
  const top = topOf(step, survey.graph.nodes);
  const below = top ? survey.tasks(top).map((task) => (isRacedByRunner(task, [step]) ? wanted(task) : task)) : [];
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
