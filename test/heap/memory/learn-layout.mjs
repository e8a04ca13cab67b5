// Learns what V8 does not export of its layout, by watching a child whose objects and collections are known.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { constantsOf } from '../../../dist/heap/memory/layout/constants.js';
import { bytesAt, isAddress, isTagged, wordAt, wordsAt } from '../../../dist/heap/memory/process/bytes.js';
import { ProcessMemory } from '../../../dist/heap/memory/process/process-memory.js';
import { positionAt } from '../../../dist/heap/memory/objects/positions.js';

const PROGRAM = new URL('known-objects.cjs', import.meta.url).pathname;
const PAGE_BYTES = 2 ** 18;
const HEAP_BYTES = 1024;

/** The version of the binary's V8, and its entry in `src/heap/memory/layout/table.ts`. */
export async function learnLayout(node) {
  const children = [startChild(node), startChild(node)];
  try {
    const [child, other] = children;
    for (const command of ['major', 'major']) await child.ask(command);
    const known = await addressesIn(child);
    const { version, values } = constantsOf(child.memory);
    const objects = learnObjects(child.memory, known, values);
    const page = await learnPage(child, known);
    const heap = await learnHeap(child, heapOf(child.memory, page, known.generator));
    const isolate = await learnIsolate(child, other, page, values);
    return { version, learnt: { page, heap, isolate, ...objects } };
  } finally {
    for (const { stop } of children) stop();
  }
}

function startChild(node) {
  const flags = ['--allow-natives-syntax', '--expose-gc', '--predictable'];
  const child = spawn(node, [...flags, PROGRAM], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const memory = new ProcessMemory(child.pid);
  const ask = async (command) => {
    child.stdin.write(`${command}\n`);
    const said = [];
    for (let line = await lines.next(); line.value !== 'done'; line = await lines.next()) {
      if (line.done) throw new Error(`The child ended at "${command}"`);
      said.push(line.value);
    }
    return said.join('\n');
  };
  return { memory, ask, stop: () => (memory.close(), child.kill('SIGKILL')) };
}

async function addressesIn(child) {
  const listed = (await child.ask('list')).matchAll(/^@(\w+)\s+(?:DebugPrint: )?(0x[\da-f]+)/gm);
  return Object.fromEntries(Array.from(listed, ([, name, address]) => [name, Number(address)]));
}

/** The first of `count` offsets, `step` apart, that passes the test. */
function offsetWhere(what, test, { count = 24, step = 8, from = 0 } = {}) {
  for (let offset = from; offset < from + count * step; offset += step) if (test(offset)) return offset;
  throw new Error(`Found no offset for ${what}`);
}

function learnObjects(memory, known, values) {
  const field = (object, offset) => wordAt(memory, object - 1 + offset);
  const smi = (object, offset) => (field(object, offset) % 2 ** 32 === 0 ? field(object, offset) / 2 ** 32 : NaN);
  const typeOf = (object) => isTagged(object) && bytesAt(memory, field(object, 0) + 11, 2).readUInt16LE();
  const holds = (object, value, what) => offsetWhere(what, (offset) => field(object, offset) === value);
  const sharedOf = (fn) => field(fn, values.get('class_JSFunction__shared'));
  const contextOf = (fn) => field(fn, values.get('class_JSFunction__context'));
  const { generator, generatorFunction } = known;

  const shared = sharedOf(generatorFunction);
  const hasType = (object, type) => (offset) => typeOf(field(object, offset)) === values.get(`type_${type}`);
  const script = field(shared, offsetWhere('a script', hasType(shared, 'Script')));
  const isUrl = (offset) => bytesAt(memory, field(script, offset) + 15, 8).toString() === 'known.js';
  const code = field(shared, 8);
  const header = values.get('class_BytecodeArray__data');
  const position = offsetWhere('a position', (offset) => smi(generator, offset) >= header);
  const source = field(script, 8);
  const text = bytesAt(memory, source + 15, 100).toString('latin1');
  const placeBy = (offset, hasFlags) => {
    const table = field(code, offset);
    const entries = bytesAt(memory, table + 15, Math.min(smi(table, 8) || 0, 1000));
    return positionAt(entries, smi(generator, position) - header + 1, hasFlags)?.offset;
  };
  const isTable = (offset, hasFlags) => placeBy(offset, hasFlags) === text.indexOf('yield;');
  const positions = offsetWhere('positions', (offset) => isTable(offset, true) || isTable(offset, false), { count: 7 });

  const reactions = holds(known.rejected, known.holding, 'reactions');
  const reaction = field(known.followed, reactions);
  const next = holds(reaction, known.onRejected, 'a handler') - 8;
  const awaitContext = contextOf(field(field(known.awaited, reactions), next + 16));
  const call = field(awaitContext, 32);
  const cell = field(known.registry, offsetWhere('a cell', hasType(known.registry, 'WeakCell')));
  const builtin = offsetWhere('an id', (offset) => smi(sharedOf(known.parseInt), offset) > 0);
  const idOf = (name) => smi(sharedOf(known[name]), builtin) - smi(sharedOf(known.PromisePrototypeThen), builtin);
  const hasArgument = (offset) => hasType(generator, 'FixedArray')(offset) && smi(field(generator, offset), 8) > 0;
  return {
    types: {
      generator: typeOf(generator),
      ephemerons: typeOf(field(known.weakMap, 24)),
      orderedSet: typeOf(field(known.set, 24)),
      nativeContext: typeOf(contextOf(known.parseInt)),
    },
    generator: {
      function: holds(generator, generatorFunction, 'a function'),
      context: holds(generator, contextOf(known.inner), 'a context'),
      receiver: holds(generator, known.receiver, 'a receiver'),
      position,
      state: offsetWhere('a state', (offset) => smi(generator, offset) === 2),
      registers: offsetWhere('registers', hasArgument),
      promise: holds(call, known.call, 'a promise'),
    },
    promise: {
      reactions,
      flags: offsetWhere('flags', (offset) => (smi(known.rejected, offset) & 3) === 2, { from: reactions }),
    },
    reaction: { next },
    weakCell: { target: holds(cell, known.target, 'a target'), token: holds(cell, known.token, 'a token') },
    shared: { builtin },
    script: {
      lineOffset: offsetWhere('a line', (offset) => smi(script, offset) === 1234),
      columnOffset: offsetWhere('a column', (offset) => smi(script, offset) === 567),
      sourceUrl: offsetWhere('a URL', isUrl),
    },
    bytecode: { positions, hasFlagsInOffsets: !isTable(positions, false), sizes: instructionSizes(memory) },
    builtins: Object.fromEntries(
      Object.keys(known)
        .filter((name) => name.startsWith('Promise'))
        .map((name) => [name, idOf(name)]),
    ),
  };
}

/** V8 has a table of them. Its first instructions are four prefixes, then breakpoints with more and more operands. */
function instructionSizes(memory) {
  const paths = memory.regions().map(({ path }) => path);
  const file = readFileSync(paths.find((path) => path.includes('libnode.so')) ?? `/proc/${memory.pid}/exe`);
  const rowAt = (width, from) =>
    file.indexOf(Buffer.from([1, 1, 1, 1, 1, 1 + width, 1 + 2 * width, 1 + 3 * width]), from);
  for (let start = rowAt(1, 0); start >= 0; start = rowAt(1, start + 1)) {
    const count = rowAt(2, start) - start;
    if (count < 150 || count > 256 || rowAt(4, start) !== start + 2 * count) continue;
    const row = (index) => file.subarray(start + index * count, start + (index + 1) * count);
    return [0, 1, 2].map((index) => Array.from(row(index), (size) => size.toString(36)).join(''));
  }
  throw new Error('Found no table of the sizes of instructions');
}

const pageOf = (object) => object - (object % PAGE_BYTES);

async function learnPage({ memory, ask }, known) {
  const [old, young] = [pageOf(known.generator), pageOf(known.young)];
  const isOwn = (address) => wordsAt(memory, address, 16).includes(old + PAGE_BYTES);
  const metadata =
    wordAt(memory, old) === PAGE_BYTES ? null : offsetWhere('metadata', (at) => isOwn(wordAt(memory, old + at)));
  const start = metadata === null ? old : wordAt(memory, old + metadata);
  // The address of the page's first object follows that of the heap.
  const isFirstObject = (word) => word > old && word < old + PAGE_BYTES / 16;
  const heap = offsetWhere('the heap', (offset) => isFirstObject(wordAt(memory, start + offset + 8)));
  const isSize = (offset) => wordAt(memory, start + offset) === PAGE_BYTES;
  const size = Array.from({ length: heap / 8 }, (_, index) => index * 8).findLast(isSize);
  const before = wordsAt(memory, young, 2);
  await ask('minor');
  const after = wordsAt(memory, young, 2);
  const index = before.findIndex((word, at) => word !== after[at]);
  const lowestBit = (bits) => bits & -bits;
  const [toSpace, fromSpace] = [before[index] & ~after[index], after[index] & ~before[index]].map(lowestBit);
  return { metadata, flags: index * 8, heap, size, toSpace, fromSpace };
}

function heapOf(memory, { metadata, heap }, object) {
  return wordAt(memory, (metadata === null ? pageOf(object) : wordAt(memory, pageOf(object) + metadata)) + heap);
}

async function learnHeap({ memory, ask }, heap) {
  const look = () => bytesAt(memory, heap, HEAP_BYTES);
  const looks = [look()];
  for (const commands of [
    ['minor', 'minor', 'minor'],
    ['major', 'major'],
  ]) {
    for (const command of commands) await ask(command);
    looks.push(look());
  }
  const grows = (offset, ...steps) =>
    steps.every((step, index) => looks[index + 1].readUInt32LE(offset) - looks[index].readUInt32LE(offset) === step);
  const everyInteger = { count: HEAP_BYTES / 4, step: 4 };
  const fullCollections = offsetWhere('full collections', (offset) => grows(offset, 0, 2), everyInteger);
  const collections = offsetWhere('collections', (offset) => grows(offset, 3, 2), everyInteger);

  // The state is the last field before the counts that is zero at rest, and 2 in a full collection.
  const offsets = Array.from({ length: fullCollections / 4 }, (_, index) => index * 4);
  const isSeen = new Set();
  let isChurning = true;
  const churned = ask('churn').finally(() => (isChurning = false));
  const sample = (bytes) => offsets.filter((at) => bytes.readUInt32LE(at) === 2).forEach((at) => isSeen.add(at));
  for (; ; await turn()) {
    if (!isChurning) break;
    sample(look());
  }
  await churned;
  const state = offsets.findLast((at) => isSeen.has(at) && looks.every((each) => each.readUInt32LE(at) === 0));
  return { state, collections, fullCollections };
}

async function learnIsolate(parked, spinning, page, values) {
  const isolates = [];
  for (const child of [parked, spinning]) {
    const heap = heapOf(child.memory, page, (await addressesIn(child)).generator);
    isolates.push(
      wordsAt(child.memory, heap, 16).find((word) => isAddress(word) && word < heap && heap - word < PAGE_BYTES),
    );
  }
  await Promise.all([parked.ask('park'), spinning.ask('spin')]);
  const stackWords = (index) => {
    const { memory } = [parked, spinning][index];
    const { start, end } = memory.regions().find(({ path }) => path === '[stack]');
    return wordsAt(memory, isolates[index], 4096).map((word) => (word >= start && word < end ? word : 0));
  };
  // A frame that is not JavaScript's has its type where that would have its context.
  const isExit = (frame) =>
    frame > 0 && wordAt(parked.memory, frame - 8) === 2 * values.get('frametype_BuiltinExitFrame');
  while (!stackWords(0).some(isExit)) await sleep(10);
  const exit = stackWords(0).findIndex(isExit);
  while (stackWords(1)[exit] !== 0) await sleep(10);
  const nearby = stackWords(1).slice(exit, exit + 8);
  const entry = nearby.findLastIndex((word, index) => word > 0 && stackWords(0)[exit + index] > 0);
  return { exitFrame: exit * 8, entryStack: (exit + entry) * 8 };
}
