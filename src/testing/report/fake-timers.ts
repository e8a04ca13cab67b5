import { clickableFolder } from '../../format/positions.js';
import { formatDuration } from '../../format/quantities.js';
import { routeOf } from '../../format/route.js';
import { timersBehind } from '../../glue/runtime/hand-made.js';
import type { Code } from '../../glue/runtime/syntax/code.js';
import type { Glue, Wait, WaitMeaning } from '../../glue/types.js';
import type { Cause } from '../../model/cause.js';
import type { Finding, FrameData } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import { isRunnerFile } from '../../model/test-runners.js';
import { isShown, isUserFrame } from '../../model/user-code.js';
import type { Waiting } from '../../model/waiting.js';
import { lastNameOf } from '../../source/nodes.js';
import { pendingWords, placeOf, type FakeClock, type FakeTimers } from './fake-clock.js';

/** What the leaf of a wait on a fake timer is called, and its finding. */
export const FAKE_TIMER = 'fake-timer';

const FAKE_CLOCK_FILE = /^node:internal\/test_runner\/mock\/mock_timers|[\\/]@sinonjs[\\/]fake-timers[\\/]/;

/** Names a wait on a fake timer. */
export function fakeTimerGlue(clock: FakeClock): Glue {
  const find = memo((wait: Wait) => {
    const timers = clock.pending();
    const setters = timers && settersOf(wait, clock);
    return setters && { timers, setters };
  });
  return {
    name: 'fake-timers',
    elaborateFrame: ({ file }) => (FAKE_CLOCK_FILE.test(file ?? '') ? { hide: true } : undefined),
    describeLeaf(wait) {
      const found = find(wait);
      return found && waitOnFakeTimer(found.timers);
    },
    findCause(wait) {
      const found = find(wait);
      return found && causeOfFakeTimer(found.timers, found.setters, clock);
    },
  };
}

export function waitOnFakeTimer(timers: FakeTimers): WaitMeaning {
  // With several timers on the clock, which one is this wait's can't be told.
  const { callbacks, nextInMs } = timers;
  const due = callbacks?.length === 1 && nextInMs !== undefined ? `, due in ${formatDuration(nextInMs)}` : '';
  return { kind: FAKE_TIMER, description: `fake timer${stateOf(timers)}${due}` };
}

/** `setters` are the calls that led to the timer, outermost first. */
export function causeOfFakeTimer(timers: FakeTimers, setters: readonly FrameData[], clock: FakeClock): Cause {
  const setter = setters.findLast(isShown);
  const caller = setters.findLast(isUserFrame);
  const from = caller && caller !== setter ? `, in a call from ${placeOf(caller)}` : '';
  // A synchronous advance is over before the code after an `await` has set its timer.
  const late = timers.isStill && timers.hasMoved && !timers.isAutomatic ? ', after the clock last moved' : '';
  const why = [setter && `The timer was set at ${placeOf(setter)}${from}${late}.`, clock.origin()]
    .filter(Boolean)
    .join(' ');
  return { kind: FAKE_TIMER, waitsFor: `a ${waitOnFakeTimer(timers).description}`, why };
}

/** The calls that led to the call of a timer function, which is the last. */
export function framesOfCall({ frames, node }: Code): FrameData[] {
  return [...frames.slice(0, -1), { ...frames.at(-1)!, line: node.loc!.start.line }];
}

/**
 * For a wait that may depend on the fake clock in a way that can't be seen, as with a debounce. It is a finding where
 * nothing else explains the wait and nothing real could end it, and otherwise a note.
 */
export function fakeClockAdvice(
  tasks: readonly Waiting[],
  isExplained: boolean,
  clock: FakeClock,
): { readonly finding?: Finding; readonly note?: string } {
  const timers = clock.pending();
  if (!timers || tasks.some(({ stack }) => stack.leaf?.kind === FAKE_TIMER)) return {};
  const pending = pendingWords(timers);
  const state = [
    `Fake timers are on${pending && `, with ${pending}`}.`,
    !timers.isAutomatic && 'They fire only when the test advances the clock.',
    clock.origin(),
  ];
  const note = state.filter(Boolean).join(' ');
  const top = tasks.find(({ stack }) => stack.name !== null);
  const isReal = ({ keepsAlive, stack }: Waiting): boolean => keepsAlive && stack.frames.length > 0;
  if (!top || timers.isAutomatic || isExplained || tasks.some(isReal)) return { note };
  const message = `${routeOf([top.stack], clickableFolder(undefined))} waits while the clock is faked.\n${note}`;
  return { finding: { kind: FAKE_TIMER, message, stackIds: [top.stack.id], proved: false } };
}

function stateOf({ isAutomatic, isStill }: FakeTimers): string {
  if (isAutomatic) return ' on a clock that advances by itself';
  return isStill ? ' that nobody advanced' : ' that nobody advanced far enough';
}

/**
 * A fake timer is no resource of Node's, so the tracker does not see it. The evidence is a promise that something
 * still holds, that has no real timer, and that was made by the fake clock or whose resolver went only to a faked function.
 */
function settersOf(wait: Wait, clock: FakeClock): readonly FrameData[] | undefined {
  const { promise, resources, origin } = wait;
  if (!promise || wait.isLost || resources.length > 0) return undefined;
  const maker = origin.findLast(({ file }) => file !== null);
  if (maker && isClockFrame(maker)) return origin;
  const calls = timersBehind(wait);
  return calls[0] && calls.every(({ node }) => clock.isFaked(lastNameOf(node))) ? framesOfCall(calls[0]) : undefined;
}

/** Vitest has the fake clock inside one of its own files. */
function isClockFrame({ file, functionName }: FrameData): boolean {
  return FAKE_CLOCK_FILE.test(file ?? '') || (isRunnerFile(file) && /set(Timeout|Immediate)/i.test(functionName ?? ''));
}
