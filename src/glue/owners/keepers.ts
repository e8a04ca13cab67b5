import { clickableFolder, functionLabel, placeLabel } from '../../format/positions.js';
import { formatNumber, formatSome } from '../../format/quantities.js';
import type { FrameData } from '../../model/dump.js';
import type { Lease, Slots } from '../../model/hold.js';
import { pushTo } from '../../model/lists.js';
import { memo } from '../../model/memo.js';
import { isShown, isUserFrame } from '../../model/user-code.js';
import type { Value } from '../../model/value.js';
import type { TaskView } from '../types.js';

type Leases = readonly Lease<TaskView>[];

/** Who has the slots, and which lines took them. Empty when the leases are unknown. */
export const keepersOf = memo(({ leases, owner }: Slots<TaskView>): string => {
  const groups = new Map<string, Lease<TaskView>[]>();
  const leakedFirst = leases.toSorted((a, b) => Number(b.keeper === 'nobody') - Number(a.keeper === 'nobody'));
  for (const lease of leakedFirst) if (lease.keeper !== 'unknown') pushTo(groups, lease.keeper, lease);
  return [...groups.values()].map((group) => sentenceOn(group, leases.length, owner)).join(' ');
});

/** `save (app.js:12)`: where the task waits in the user's code outside the owner's class, or else where that started it. */
export function labelOf({ frames, origin }: TaskView, owner: Value): string {
  const calls = frames.filter(({ kind, className }) => kind !== 'then' && className !== owner.className);
  const frame =
    calls.findLast(isUserFrame) ??
    frames.findLast(isUserFrame) ??
    origin.findLast(isUserFrame) ??
    frames.findLast(isShown);
  return frame ? frameLabel(frame) : 'a task';
}

export function frameLabel(frame: FrameData): string {
  return `${functionLabel(frame)} (${placeLabel(frame, clickableFolder(undefined))})`;
}

function sentenceOn(group: Leases, total: number, owner: Value): string {
  const [{ keeper }] = group as [Lease<TaskView>];
  const isAll = group.length === total;
  const subject = isAll
    ? (['It is', 'Both are'][total - 1] ?? `All ${formatNumber(total)} are`)
    : `${formatNumber(group.length)} ${group.length === 1 ? 'is' : 'are'}`;
  const tasks = formatSome(new Set(group.flatMap((lease) => lease.tasks.map((task) => labelOf(task, owner)))), ' and ');
  const taken = takenAt(
    group.map((lease) => (keeper === 'work' ? outerCallOf(lease, owner) : lease.takenAt?.findLast(isUserFrame))),
  );
  if (keeper === 'work') return `${subject} held by ${tasks}${taken && `, and ${taken}`}.`;
  if (keeper === 'task') return `${subject} referred to only by ${tasks}${taken && `, and ${taken}`}.`;
  if (keeper === 'running')
    return `${subject} kept by ${formatSome(new Set(group.map(({ place }) => place!)), ' and ')}${taken && `, and ${taken}`}.`;
  if (group[0]!.values.length === 0) return 'No job is running, and nothing has the callback that would release it.';
  const which = total === 1 ? 'it' : isAll ? 'any of them' : `${formatNumber(group.length)} of them`;
  return `No task or callback refers to ${which}.${taken && ` ${group.length === 1 ? 'It' : 'They'} ${taken}.`}`;
}

/** For a job that calls the owner's package again, and so is named by that line: the user's call that began the job. */
function outerCallOf({ tasks, values }: Lease<TaskView>, owner: Value): FrameData | undefined {
  const frames = values.length === 0 && tasks.length === 1 && owner.package ? tasks[0]!.frames : [];
  const calls = frames.filter((frame, index) => isUserFrame(frame) && frames[index + 1]?.package === owner.package);
  // With more calls, or with a second job begun, it is unknown which of them took this owner's slot.
  return calls.length === 2 && calls[1] === frames.findLast(isUserFrame) ? calls[0] : undefined;
}

function takenAt(frames: readonly (FrameData | undefined)[]): string {
  const known = frames.filter((frame) => frame !== undefined);
  if (known.length === 0) return '';
  const part = known.length < frames.length ? ` (${formatNumber(known.length)} of them)` : '';
  return `${frames.length === 1 ? 'was' : 'were'} last taken at ${formatSome(new Set(known.map(frameLabel)), ' and ')}${part}`;
}
