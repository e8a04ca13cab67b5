import type { Cause } from '../../model/cause.js';
import { memo } from '../../model/memo.js';
import type { Value } from '../../model/value.js';
import type { Wait } from '../types.js';
import { pastOf } from './missed.js';
import { streamOf } from './shapes/index.js';
import { best, StallSearch, type Stall } from './stalls.js';
import { isReadline, targetsOf, type Target } from './targets.js';
import { otherBranchOf, type OtherBranch } from './tee.js';
import { explain, kindOf, stateOf, titleOf } from './words.js';

/** What the state of streams says of one wait. */
export interface StreamReading {
  readonly cause: Cause;
  /** The leaf, for a wait that no other glue knows. */
  readonly describe: Words;
  /** To follow other glue's words for the leaf. Unset where those could say no more than that it is a stream. */
  readonly state?: Words | undefined;
}

/** Without counts, alike waits have the same words. */
type Words = (hasCounts: boolean) => string;

const LAST = /^(?:end|finish|close)$/;

/** Undefined when the heap was not read, and for a wait that no stream and no past event holds up. */
export function readStreams(wait: Wait): StreamReading | undefined {
  return wait.holds.length > 0 ? read(wait) : undefined;
}

const read = memo((wait: Wait): StreamReading | undefined => {
  const branch = otherBranchOf(wait);
  if (branch) return cancelling(branch);
  const targets = targetsOf(wait);
  return missed(wait, targets) ?? stalled(wait, targets);
});

function cancelling({ value, isRead }: OtherBranch): StreamReading {
  const phrase = 'the cancel() of one branch of a tee';
  const other = `The other branch, ${titleOf(value)}, ${isRead ? 'has a reader, and is not cancelled' : 'is neither read nor cancelled'}.`;
  const why = `${other} tee() and clone() make two, and cancel() waits until both are cancelled or their source has ended.`;
  const describe = (): string => `${phrase}, whose other branch ${isRead ? 'has a reader' : 'is not read'}`;
  return { cause: { kind: 'stall', waitsFor: phrase, why }, describe };
}

/** Any other way to an end makes a past event no cause: the first stream of a pipeline ends long before the last. */
function missed({ holds }: Wait, targets: readonly Target[]): StreamReading | undefined {
  const awaited = targets.filter(({ value, events }) => events.length > 0 || isReadline(value));
  const pasts = awaited.map(pastOf);
  const [target, past] = [awaited[0], pasts[0]];
  if (!target || !past || pasts.includes(undefined)) return undefined;
  const isKeptElsewhere = holds.some(({ type, owner }) => type !== 'listener' && owner.type !== 'scope');
  if (isKeptElsewhere && !isReadline(target.value)) return undefined;
  if (holds[0]?.isAtWork && awaited.some(({ mayHaveRun }) => mayHaveRun)) return undefined;
  return {
    cause: { kind: 'missed-event', waitsFor: phraseOf(target, titleOf(target.value)), why: past.why },
    describe: () => phraseOf(target, titleOf(target.value, past.state)),
    state: isReadline(target.value) ? undefined : () => ` (${past.state})`,
  };
}

function stalled({ isLost }: Wait, targets: readonly Target[]): StreamReading | undefined {
  const stalls = targets.flatMap((target) => {
    const stall = stallOf(target, isLost);
    return stall ? { ...stall, target } : [];
  });
  // A library may settle one promise from many listeners. Those for the usual events tell best what it waits for.
  const stall = best(stalls.filter(({ target }) => isForEnd(target))) ?? best(stalls);
  if (!stall) return undefined;
  const { target, route, stream } = stall;
  const isOfTarget = route.length === 0 && !target.isStage;
  const state: Words = (hasCounts) =>
    isOfTarget
      ? ` (${[kindOf(stream.value), stateOf(stall, hasCounts)].filter(Boolean).join(': ')})`
      : `, held up by ${titleOf(stream.value, stateOf(stall, hasCounts))}`;
  const describe: Words = (hasCounts) =>
    isOfTarget
      ? phraseOf(target, titleOf(target.value, stateOf(stall, hasCounts)))
      : (target.isStage ? 'the end of a pipeline' : phraseOf(target, titleOf(target.value))) + state(hasCounts);
  // Nothing else knows the callback of a write.
  const isKnown = target.isStage || target.events.length > 0 || target.need !== 'take';
  return {
    cause: { kind: 'stall', waitsFor: phraseOf(target, titleOf(target.value)), why: explain(stall) },
    describe,
    state: isKnown ? state : undefined,
  };
}

function stallOf({ value, need }: Target, isLost: boolean): Stall | undefined {
  const search = new StallSearch(isLost);
  if (isReadline(value)) return search.behind(value.object('input')!);
  return streamOf(value) || isParser(value) ? search.from(value, need) : undefined;
}

function isForEnd({ events, isStage }: Target): boolean {
  return isStage || events.some((event) => LAST.test(event));
}

function phraseOf({ value, events, need, isStage }: Target, title: string): string {
  if (isStage) return `the end of a pipeline through ${title}`;
  if (need === 'give') return `${isReadline(value) ? 'a line from' : 'the next chunk of'} ${title}`;
  if (need === 'take' && events.length === 0) return `${title} to take its input`;
  const isEnd = events.length > 1 && events.some((event) => event === 'end' || event === 'finish');
  const own = !isEnd && (events.find((event) => !LAST.test(event)) ?? events[0]);
  return own ? `the "${own}" event of ${title}` : `the end of ${title}`;
}

/** Some parsers are no streams, and only have the methods that `pipe()` needs. */
function isParser(value: Value): boolean {
  return value.package !== 'node' && value.object('write')?.type === 'function';
}
