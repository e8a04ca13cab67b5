// Usage: node read-damaged.mjs PID elf|heap SEED ROUNDS
// Reads a process through a filter that damages what is read. Prints what came of each round: a count, or "refused".
// Any other error is a fault, and ends the program.
import { graphOfHeap } from '../../../dist/heap/graph.js';
import { UnknownShapeError } from '../../../dist/heap/links.js';
import { constantsOf } from '../../../dist/heap/memory/layout/constants.js';
import { NodeProcess } from '../../../dist/heap/memory/node-process.js';
import { ProcessMemory } from '../../../dist/heap/memory/process/process-memory.js';
import { readHeap, toEnd } from '../../../dist/heap/memory/reading.js';
import { UnreadableError } from '../../../dist/heap/memory/unreadable.js';
import { dumpOf } from '../../../dist/api/dump-of.js';

const [pid, part, seed, rounds] = process.argv.slice(2);
const real = new ProcessMemory(Number(pid));
const EDGE_CASES = [0n, 1n, -1n, 2n ** 31n - 1n, (2n ** 31n - 1n) << 32n, -1n << 32n, 2n ** 47n + 1n];

let state = Number(seed);
const random = () => (state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;
const below = (limit) => Math.floor(random() * limit);

/** A word gets a flipped bit, an edge case, or a neighbour, which is often a reference to an object of another type. */
function damage(bytes, length, rate) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  const words = Math.floor(length / 8);
  for (let count = Math.min(words, Math.floor(words * rate + random())); count > 0; count--) {
    const at = 8 * below(words);
    const [own, other] = [at, 8 * below(words)].map((offset) => view.getBigInt64(offset, true));
    view.setBigInt64(
      at,
      [own ^ (1n << BigInt(below(63))), EDGE_CASES[below(EDGE_CASES.length)], other][below(3)],
      true,
    );
  }
}

function attempt(rateFor, read) {
  const readInto = (bytes, address) => {
    const length = real.readInto(bytes, address);
    damage(bytes, length, rateFor(length));
    return length;
  };
  try {
    return read({ readInto, regions: () => real.regions(), activity: () => 'still' });
  } catch (error) {
    if (error instanceof UnreadableError || error instanceof UnknownShapeError) return 'refused';
    throw error;
  }
}

const ROUND = {
  // The headers are short, and are where a damaged word can do most harm.
  elf: (round) =>
    attempt(
      (length) => (round === 0 ? 0 : length < 2 ** 15 ? random() / 20 : 1e-3),
      (memory) => constantsOf(memory).values.size,
    ),
  heap(round) {
    const intact = new NodeProcess(Number(pid), real);
    const [thread] = intact.threads();
    const rate = round === 0 ? 0 : 10 ** (-4 + 2.5 * random());
    return attempt(
      () => rate,
      (memory) => {
        const reading = toEnd(readHeap(Object.assign(intact, { memory }), thread, {}));
        const scan = reading.scan();
        const graph = graphOfHeap(scan, { answers: reading.answers(scan) });
        dumpOf(graph, { reason: 'attach' });
        return graph.nodes.length;
      },
    );
  },
};
console.log(JSON.stringify(Array.from({ length: Number(rounds) }, (_, round) => ROUND[part](round))));
