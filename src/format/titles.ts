import type { Scope, StackData } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { memo } from '../model/memo.js';
import { escapeText } from './escape.js';
import type { GroupHead } from './groups.js';
import { onSameLine } from './leaf-lines.js';
import { foldIds } from './path-ids.js';
import { originFrame } from './positions.js';
import { formatCount, formatDuration, formatRange, formatSome } from './quantities.js';
import { whereabouts, type Wording } from './wording.js';

/** `task "checkout"`, `3 spawned tasks`, or null for a bare handle or promise. */
export function titleOf({ stacks, relation }: GroupHead): string | null {
  if (isBare(stacks[0]!)) return null;
  const names = quotedNames(stacks);
  const noun = isRequest(stacks[0]!) ? 'request' : relation === 'spawned' ? 'spawned task' : 'task';
  const count = stacks.length === 1 ? noun : formatCount(stacks.length, noun);
  return names.length === 0 ? count : `${count} ${formatSome(names)}`;
}

/** What follows the title: labels, age, origin and the like. */
export function subtitleOf(group: GroupHead, wording: Wording): string[] {
  const { stacks } = group;
  const first = stacks[0]!;
  const bare = isBare(first);
  const ages = stacks.flatMap(({ waitingMs }) => waitingMs ?? []);
  const names = bare ? quotedNames(stacks) : [];
  const inherited = group.parent ? labelFacts(group.parent.stacks) : [];
  const facts = [
    names.length > 0 && `of task ${formatSome(names)}`,
    isRequest(first) && 'not yet answered in full',
    requestFact(stacks),
    ...labelFacts(stacks).filter((fact) => !inherited.includes(fact)),
    first.threadId !== undefined &&
      first.threadId !== group.parent?.stacks[0]!.threadId &&
      `in thread ${first.threadId}`,
    group.recursive && `nested ${formatCount(group.levels, 'level')} deep`,
    // The leaf of a bare member says all there is to say, and its waiter has the age.
    !bare && ages.length > 0 && `waiting ${formatRange(ages, formatDuration)}`,
    requestAgeFact(stacks) || (!bare && ageFact(stacks)),
    (!bare || first.leaf?.origin.length === 0) && originFact(group, wording),
    first.scope && scopeFact(first.scope),
    first.abandoned && 'abandoned (it lost a race, and nothing waits for it)',
  ];
  return facts.filter((fact) => typeof fact === 'string');
}

/** A handle that no task waits on, or a promise with no function behind it. */
export function isBare({ frames, leaf }: StackData): boolean {
  return frames.length === 0 && leaf !== null && leaf.kind !== 'request';
}

/** An incoming request that has no task. */
export function isRequest({ frames, leaf }: StackData): boolean {
  return frames.length === 0 && leaf?.kind === 'request';
}

function scopeFact({ variableName, line }: Scope): string {
  const name = variableName === null ? 'the scope' : escapeText(variableName, 200);
  return `owned by ${name}${line === null ? '' : ` (line ${line})`}`;
}

function quotedNames(stacks: readonly StackData[]): string[] {
  return foldIds(stacks.flatMap(({ name }) => name ?? [])).map((name) => `"${escapeText(name, 200)}"`);
}

/** For a task that the program has given a name of its own. */
function requestFact(stacks: readonly StackData[]): string | false {
  const others = stacks.flatMap(({ name, request }) => (request?.name && request.name !== name ? request.name : []));
  return others.length > 0 && `for ${escapeText(formatSome(foldIds(others)), 600)}`;
}

/** A request that polls has been open for far longer than its present wait. */
function requestAgeFact(stacks: readonly StackData[]): string | false {
  const ages = stacks.flatMap(({ request }) => request?.ageMs ?? []);
  return (
    stacks.some((stack) => isOlder(stack.request?.ageMs, stack)) &&
    `unanswered for ${formatRange(ages, formatDuration)}`
  );
}

/** The same for any task. */
function ageFact(stacks: readonly StackData[]): string | false {
  const ages = stacks.flatMap(({ ageMs, waitingMs }) => ageMs ?? waitingMs ?? []);
  return stacks.some((stack) => isOlder(stack.ageMs, stack)) && `${formatRange(ages, formatDuration)} old`;
}

function isOlder(ageMs: number | null | undefined, { waitingMs }: StackData): boolean {
  return (ageMs ?? 0) > 1.1 * (waitingMs ?? 0) + 1000;
}

// A group's labels are asked for again by each group below it, which does not repeat them.
const labelFacts = memo((stacks: readonly StackData[]): string[] => {
  const values = new Map<string, string[]>();
  for (const { labels } of stacks) {
    for (const key of Object.keys(labels)) pushTo(values, key, labels[key]!);
  }
  return [...values].map(([key, all]) => {
    const share = all.length < stacks.length ? ` (${formatCount(all.length, 'task')})` : '';
    return escapeText(`${key}=${formatSome(all, '|')}`, 200) + share;
  });
});

function originFact({ stacks, parent, relation }: GroupHead, wording: Wording): string | false {
  const showHidden = wording.options.hidden ?? false;
  const origins = [...new Set(stacks.flatMap(({ origin }) => originFrame(origin, showHidden) ?? []))];
  const waiter =
    relation === 'awaited' ? parent?.stacks[0]!.frames.findLast(({ hidden }) => showHidden || !hidden) : undefined;
  // The line that waits for them is just above.
  if (origins.every((origin) => onSameLine(origin, waiter))) return false;
  return `started ${whereabouts(origins, wording)}`;
}
