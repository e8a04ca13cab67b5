import { isView } from '../../model/partial-value.js';
import { reach } from '../../model/reach.js';
import type { EndNode, StepNode, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { unwrapFully } from '../live/unwrap.js';
import type { GrowingGraph } from './growing-graph.js';
import { readItem, type Calls, type End, type ReadItem } from './read-item.js';

/** Glue that makes a new item at every step never meets one twice. */
const MAX_ITEMS = 1_000_000;

/** The nodes that one item came to. */
export interface Built {
  /** Undefined for a task that has finished. */
  readonly head: WaitNode | undefined;
  /** Its last step, and the other task that this waits for. */
  readonly join?: readonly [StepNode, unknown];
}

/** A generator's steps, and the items that follow from it alone. */
interface Known {
  readonly steps: readonly StepNode[];
  readonly calls: Calls;
  readonly next: readonly unknown[];
  /** Whether glue has put `next` in the place of all that it calls. */
  readonly isContinued: boolean;
}

/** Turns an item into a chain of nodes. Each generator gets one step, however many items lead to it. */
export class ChainBuilder {
  /** Whether a generator was at a `yield*` whose delegate could not be found. */
  hasUnseenCalls = false;
  readonly #graph: GrowingGraph;
  readonly #extraction: Extraction;
  readonly #isTask: (item: unknown) => boolean;
  readonly #known = new Map<unknown, Known>();
  /** The ends that only say that we know no more, and give way to any item that does. */
  readonly #guesses = new Set<WaitNode | null>([null]);

  /** A chain stops at an item that `isTask`, since that has a stack of its own. */
  constructor(graph: GrowingGraph, extraction: Extraction, isTask: (item: unknown) => boolean) {
    this.#graph = graph;
    this.#extraction = extraction;
    this.#isTask = isTask;
  }

  hasRead(generator: object): boolean {
    return this.#known.has(this.#graph.index.keyOf(generator));
  }

  build(task: unknown): Built {
    const { index } = this.#graph;
    const waiting = Array.isArray(task) ? this.#allUnwrapped(task) : this.#unwrapped(task, true);
    const seen = new Set([index.keyOf(task)]);
    const passed = new Set<Known>();
    let head: WaitNode | undefined;
    let tail: StepNode | undefined;
    let last: Calls | undefined;
    const append = (node: WaitNode): void => {
      if (tail && this.#isOpen(tail)) this.#graph.link(tail, node);
      head ??= node;
    };
    for (let count = 0; waiting.length > 0; count++) {
      if (count > MAX_ITEMS) throw new RangeError('its items go on without end');
      const item = waiting.pop();
      const key = index.keyOf(item);
      if (this.#isTask(item) && tail && !this.#isOwnStep(key, tail, passed)) return { head, join: [tail, item] };
      if (this.#isTask(item) && !tail && !seen.has(key)) {
        seen.add(key);
        waiting.push(...this.#unwrapped(item, true));
        continue;
      }
      const read = this.#read(item, key);
      if ('steps' in read) {
        if (passed.has(read) && read.isContinued) throw new RangeError('continueWith goes in a circle');
        if (passed.has(read)) continue;
        passed.add(read);
        for (const step of read.steps) {
          append(step);
          tail = step;
        }
        last = read.calls;
        if (read.isContinued) waiting.length = 0;
        waiting.push(...read.next);
      } else if (read.type === 'finished') {
        if (!head) return { head };
      } else if (read.type === 'node') {
        const innermost = waiting.length > 0 ? innermostOf(read.node) : undefined;
        if (waiting.length > 0 && !innermost) continue;
        if (tail && this.#isOpen(tail)) this.#graph.absorbResumer(read.node, head!);
        append(read.node);
        [tail, last] = [innermost, undefined];
      } else if (waiting.length === 0 && (!tail || this.#isOpen(tail))) {
        append(this.#endOf(item, read, last, head ? undefined : task));
      }
    }
    if (tail?.target === null && last?.leaf) {
      const guess = this.#graph.addEnd({ meaning: { kind: last.leaf.kind, description: last.leaf.description } });
      this.#guesses.add(guess);
      append(guess);
    }
    return { head };
  }

  /** Whether nothing better than a guess is known of what the step waits on. Glue may redirect a promise's call too. */
  #isOpen(step: StepNode): boolean {
    return !this.#graph.isAdded(step) || this.#guesses.has(step.target);
  }

  /** A generator that glue lists, and that this chain has reached through a `yield*` already. */
  #isOwnStep(key: unknown, tail: StepNode, passed: ReadonlySet<Known>): boolean {
    const known = this.#known.get(key);
    return known !== undefined && passed.has(known) && known.steps.at(-1) === tail;
  }

  /** Innermost first. An empty field in a list stands for nothing. */
  #unwrapped(item: unknown, isOwn = false): unknown[] {
    if (!isOwn && this.#isTask(item)) return [item];
    const items = unwrapFully(item, this.#extraction, this.#isTask);
    return items.filter((each) => each !== undefined && each !== null).reverse();
  }

  #allUnwrapped(items: readonly unknown[]): unknown[] {
    return items.toReversed().flatMap((each) => this.#unwrapped(each));
  }

  #read(item: unknown, key: unknown): Known | Exclude<ReadItem, Calls> {
    const read = this.#known.get(key) ?? readItem(item, this.#graph.index, this.#extraction);
    if ('steps' in read || read.type !== 'calls') return read;
    const continuations = read.frames.map(({ data }) => this.#extraction.continuationOf(data!));
    const at = continuations.findIndex((each) => each !== undefined);
    const steps = read.frames.slice(0, at < 0 ? undefined : at + 1).map((frame) => this.#graph.addStep(frame, item));
    const next = at < 0 ? read.delegate?.() : continuations[at];
    this.hasUnseenCalls ||= next === undefined && read.delegate !== undefined && Boolean(read.leaf);
    const items = next === undefined ? [] : at < 0 ? [next] : [next].flat();
    const known = {
      steps,
      calls: at < 0 ? read : { ...read, leaf: null },
      next: this.#allUnwrapped(items),
      isContinued: at >= 0,
    };
    this.#known.set(key, known);
    return known;
  }

  #endOf(item: unknown, { leaf, isPromise, resource }: End, last: Calls | undefined, task: unknown): EndNode {
    const meaning = { kind: leaf.kind, description: leaf.description };
    if (resource) {
      // Its origin would name whoever happened to resume the scheduler.
      return this.#graph.addEnd(
        { meaning, waitingMs: resource.waitingMs, resources: [resource], heldBy: resource },
        task,
      );
    }
    const proof = last?.isLost ? 'collected' : null;
    const object = this.#extraction.live.behind(item) as object;
    return this.#graph.addEnd({ meaning, proof, ...(isPromise && !isView(object) ? { object } : { item }) }, task);
  }
}

/** The last call of a promise's chain. */
function innermostOf(node: WaitNode): StepNode | undefined {
  const chain = reach(new Set([node]), (each) => (each.type === 'step' && each.target ? [each.target] : []));
  return [...chain].findLast((each): each is StepNode => each.type === 'step' && each.frame !== null);
}
