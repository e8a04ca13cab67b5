// What Node and libuv keep for a thread, outside its heap. Their offsets change within a major version of Node, so each
// thing is found by its shape.
import { bytesAt, isAddress, WORD_BYTES, wordAt, wordIn, wordsAt, type Bytes } from '../process/bytes.js';
import { monotonicMs } from '../process/clock.js';
import { exportsOf } from '../process/elf.js';
import type { Memory } from '../process/process-memory.js';
import type { Objects } from '../objects/objects.js';

/** Which slot of a context's data for the embedder has Node's `Environment`. */
const ENVIRONMENT_SLOT = 32;
const ENVIRONMENT_WORDS = 320;
/** A libuv handle starts with its owner's data, its loop and its type. */
const [UV_CHECK, UV_IDLE] = [2, 6];
const HANDLE_WORDS = 15;
/** In a loop: its private fields, whose second word counts its turns. */
const LOOP_FIELDS = 40;
/** The kernel notes a start in hundredths of a second. */
const CLOCK_TICK_MS = 20;
const START_UP_MS = 5000;
const [MAX_VARIABLES, POOL_VARIABLE] = [4096, 'UV_THREADPOOL_SIZE='];

/** The address of the `Environment` that a native context belongs to. */
export function environmentOf(objects: Objects, nativeContext: number): number | undefined {
  const data = objects.field(
    nativeContext,
    objects.layout.constant('native_context_embedder_data_offset') / WORD_BYTES,
  );
  const address = objects.wordsOf(data) > 2 + ENVIRONMENT_SLOT ? objects.copy.raw(data + 2 + ENVIRONMENT_SLOT) : 0;
  return isAddress(address) ? address : undefined;
}

/** How often the thread's event loop has turned. */
export function turnsOf(bytes: Bytes, environment: number): number | undefined {
  const [loop] = membersFromLoop(bytes, environment);
  return loop === undefined ? undefined : wordAt(bytes, wordAt(bytes, loop + LOOP_FIELDS) + WORD_BYTES);
}

/**
 * What the timers' clock read at a monotonic time. They count from the moment at which the `Environment` was made, which
 * is the first of its later members that is a time in the process's life.
 */
export function timersClockOf(bytes: Bytes, environment: number, ageMs: number, at: number): number | undefined {
  const now = monotonicMs();
  const times = membersFromLoop(bytes, environment).filter(
    (word) => word <= now && word >= now - ageMs - CLOCK_TICK_MS,
  );
  // In a long life, a size or a count may pass for a time. The main thread began when the process did.
  const base = times.find((time) => time < now - ageMs + START_UP_MS) ?? (times.length === 1 ? times[0] : undefined);
  return base === undefined ? undefined : at - base;
}

/** The words of an `Environment`, from the one that has its loop: in the first of two handles that serve `setImmediate`. */
function membersFromLoop(bytes: Bytes, environment: number): number[] {
  const members = bytesAt(bytes, environment, (ENVIRONMENT_WORDS + HANDLE_WORDS + 1) * WORD_BYTES);
  const words = Array.from({ length: ENVIRONMENT_WORDS }, (_, index) => wordIn(members, index * WORD_BYTES));
  const typeAfter = (index: number): number => members.readUInt32LE((index + 1) * WORD_BYTES);
  const isLoop = (word: number, index: number): boolean =>
    isAddress(word) &&
    words[index + HANDLE_WORDS] === word &&
    typeAfter(index) === UV_CHECK &&
    typeAfter(index + HANDLE_WORDS) === UV_IDLE;
  const first = words.findIndex(isLoop);
  return first < 0 ? [] : words.slice(first);
}

/** The value of `UV_THREADPOOL_SIZE`, which a program may have set itself. Null when it has none, undefined when unknown. */
export function poolVariableOf(memory: Memory): string | null | undefined {
  const images = memory.regions().filter(({ offset, path }) => offset === 0 && path.startsWith('/'));
  const candidates = images.filter(({ path }, index) => index === 0 || /\/(?:libc[.-]|ld-musl)/.test(path));
  for (const { start } of candidates) {
    const address = exportsOf(memory, start, ['__environ']).get('__environ');
    const list = address === undefined ? 0 : wordAt(memory, address);
    if (!isAddress(list)) continue;
    const entries = wordsAt(memory, list, MAX_VARIABLES);
    const texts = entries.slice(0, entries.indexOf(0)).map((entry) => bytesAt(memory, entry, 32).toString('latin1'));
    return texts.find((text) => text.startsWith(POOL_VARIABLE))?.slice(POOL_VARIABLE.length) ?? null;
  }
  return undefined;
}
