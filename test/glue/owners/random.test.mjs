import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../support/program.mjs';
import { LENDERS } from './lenders.mjs';

const MAKERS = {
  SetPool: 'new SetPool',
  ListPool: 'new ListPool',
  closurePool: 'closurePool',
  Semaphore: 'new Semaphore',
};

/** What becomes of one slot. Each gives the body of the function that takes it, and who has it afterwards. */
const FATES = {
  held: (pool, name) => ({
    body: `const it = await ${pool}.acquire(); await opened; ${pool}.release(it);`,
    holder: name,
  }),
  timer: (pool) => ({
    body: `const it = await ${pool}.acquire(); const timer = setInterval(() => isOpen && (clearInterval(timer), ${pool}.release(it)), 5);`,
  }),
  listener: (pool) => ({ body: `const it = await ${pool}.acquire(); events.once('open', () => ${pool}.release(it));` }),
  passed: (pool, name) => ({
    body: `(async function ${name}Heir(it) { await opened; ${pool}.release(it); })(await ${pool}.acquire());`,
    holder: `${name}Heir`,
  }),
  leaked: (pool) => ({ body: `await ${pool}.acquire();`, isStuck: true }),
  ring: (pool, name) => ({
    body: `const it = await ${pool}.acquire(); await all; const more = await ${pool}.acquire(); ${pool}.release(more); ${pool}.release(it);`,
    holder: name,
    isStuck: true,
  }),
};

const stories = fc.sample(
  fc.record({
    maker: fc.constantFrom(...Object.keys(MAKERS)),
    fates: fc.oneof(
      fc.array(fc.constantFrom(...Object.keys(FATES)), { minLength: 1, maxLength: 3 }),
      fc
        .tuple(fc.constantFrom('leaked', 'ring'), fc.integer({ min: 1, max: 3 }))
        .map(([fate, count]) => Array(count).fill(fate)),
    ),
    warmUps: fc.nat(2),
  }),
  { seed: Number(process.env.SEED ?? 20_262), numRuns: Number(process.env.PROGRAMS ?? 120) },
);

function partsOf({ fates }, index) {
  return fates.map((fate, slot) => FATES[fate](`pool${index}`, `take${index}x${slot}`));
}

function sourceOf(story, index) {
  const pool = `pool${index}`;
  const parts = partsOf(story, index);
  return `const ${pool} = ${MAKERS[story.maker]}(${parts.length});
${parts.map(({ body }, slot) => `async function take${index}x${slot}() { ${body} }`).join('\n')}
async function wait${index}() { await all; ${pool}.release(await ${pool}.acquire()); finished.push(${index}); }
async function warm${index}() { ${pool}.release(await ${pool}.acquire()); }
kept.push(() => ${pool});
${`await warm${index}();`.repeat(story.warmUps)}
${parts.map((_, slot) => `take${index}x${slot}();`).join(' ')} wait${index}();`;
}

const program = (start) => `import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { snapshot, track } from 'taskscope';
${start}
${LENDERS}
const [events, finished, kept] = [new EventEmitter().setMaxListeners(0), [], (globalThis.kept = [])];
let open, begin, isOpen = false;
const [opened, all] = [new Promise((resolve) => (open = resolve)), new Promise((resolve) => (begin = resolve))];
kept.push(() => [open, events]);
${stories.map(sourceOf).join('\n')}
setImmediate(() => { begin(); setImmediate(finish); });
async function finish() {
  const { findings, stacks } = snapshot({ deep: true }).toJSON();
  isOpen = true, open(), events.emit('open');
  // Timers of one delay fire in the order in which they were set, so every hand-over has ended by then.
  await sleep(5), await sleep(5);
  const names = Object.fromEntries(stacks.map(({ id, frames }) => [id, frames[0]?.functionName]));
  const told = findings.map(({ stackIds, ...rest }) => ({ ...rest, tasks: stackIds.map((id) => names[id]) }));
  process.stdout.write(JSON.stringify({ told, finished }), () => process.exit());
}`;

test.each([
  ['the heap alone', ''],
  ['the tracker and the heap', 'track();'],
])('random pools and locks get the finding of their known outcome, from %s', async (_, start) => {
  const { told, finished } = await evaluate(program(start));
  for (const [index, story] of stories.entries()) {
    const parts = partsOf(story, index);
    const findings = told.filter(({ tasks }) => tasks.includes(`wait${index}`));
    const context = `${sourceOf(story, index)}\n${JSON.stringify(findings)}`;
    const isStuck = parts.every((part) => part.isStuck);
    expect(finished.includes(index), context).toBe(!isStuck);
    expect(findings, context).toHaveLength(1);
    const [{ kind, proved, message }] = findings;
    expect(proved, context).toBe(false);

    const TAKEN = /last taken at .*?\)(?=\.)/g;
    const takers =
      message
        .match(TAKEN)
        ?.join()
        .match(/\w+(?= \(app)/g) ?? [];
    expect(
      parts.map((_, slot) => `take${index}x${slot}`),
      context,
    ).toEqual(expect.arrayContaining(takers));
    const named =
      message
        .replace(TAKEN, '')
        .split('\n')[1]
        ?.match(/(?<=only by |held by | and )take\w+/g) ?? [];
    const holders = parts.flatMap(({ holder }) => holder ?? []);
    expect(holders, context).toEqual(expect.arrayContaining(named));
    // A release function that was dropped is garbage, and leaves no trace of its slot.
    const isLeakSeen = story.fates.includes('leaked') && story.maker !== 'Semaphore';
    if (!story.fates.includes('leaked') || isLeakSeen) expect(named.toSorted(), context).toEqual(holders.toSorted());
    const leakers = story.fates.flatMap((fate, slot) => (fate === 'leaked' ? `take${index}x${slot}` : []));
    if (start && isLeakSeen) expect(takers, context).toEqual(expect.arrayContaining(leakers));
    const expected = isStuck && story.fates.includes('ring') ? 'deadlock' : isLeakSeen ? 'leak' : 'bottleneck';
    expect(kind, context).toBe(expected);
  }
});
