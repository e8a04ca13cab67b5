import { readGenerator } from '../../engine/generator.js';
import { formatNumber } from '../../format/quantities.js';
import type { Scope } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import { reach } from '../../model/reach.js';
import { isRuntimeSite } from '../../model/site.js';
import { isUserFrame } from '../../model/user-code.js';
import type { StepNode, WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Extraction } from '../extraction.js';
import { meaningOfTask } from '../graph/meanings.js';
import { itemsIn } from '../item-list.js';
import { ChainBuilder } from './chain-builder.js';
import { GrowingGraph } from './growing-graph.js';

/** Glue that makes a new item for each task's child never meets one twice. */
const MAX_TASKS = 200_000;
const TOO_MANY = `Glue gave more than ${formatNumber(MAX_TASKS)} tasks, and the rest are left out.`;
const UNSEEN_CALLS =
  'Only the heap shows which generator a yield* has called. Ask for deep to see them in their tasks.';
const ITEMS = 'items';

/** A task that glue has listed. */
export interface ItemTask {
  readonly node: WaitNode;
  name?: string | undefined;
  /** A node of the task that started it or owns it. */
  owner?: WaitNode | undefined;
  scope?: Scope | undefined;
  /** Whether a library runs it, and it is no mere async call. */
  isScheduled?: boolean;
  /** Whether it is shown though no task leads to it. */
  isTopLevel?: boolean;
}

/** The tasks that glue adds to a graph: from its lists, from its `children`, and from what frames continue with. */
export class Items {
  readonly graph: GrowingGraph;
  /** It only grows. A task is in it again whenever more is known of it. */
  readonly tasks: ItemTask[] = [];
  /** The nodes at which a stack has to begin. */
  readonly starts = new Set<WaitNode>();
  readonly errors = new Map<WaitNode, string>();
  readonly #extraction: Extraction;
  readonly #builder: ChainBuilder;
  /** By the key of each item that is a task. */
  readonly #heads = new Map<unknown, WaitNode | undefined>();
  readonly #owners = new Set<WaitNode>();
  readonly #byHead = new Map<WaitNode, ItemTask>();

  constructor(graph: WaitGraph, extraction: Extraction) {
    this.graph = new GrowingGraph(graph, extraction);
    this.#extraction = extraction;
    this.#builder = new ChainBuilder(this.graph, extraction, (item) => this.#heads.has(this.graph.index.keyOf(item)));
  }

  /** Adds the top-level tasks of each library. */
  addListed(): void {
    const extraction = this.#extraction;
    const items = extraction.glue.flatMap((glue) => {
      const list = glue.tasks && extraction.guard(glue.name, () => itemsIn(glue.tasks!(extraction.program), 'tasks()'));
      const error = extraction.takeError();
      if (error !== null) this.#addFailure(`the tasks of "${glue.name}"`, error);
      return list ?? [];
    });
    for (const task of this.add(items)) Object.assign(task, { isScheduled: true, isTopLevel: true });
    if (this.#builder.hasUnseenCalls) this.#addUnseenCalls();
  }

  /** Only a heap links a `yield*` to its delegate. Without one, the user's generators can still be shown on their own. */
  #addUnseenCalls(): void {
    const extraction = this.#extraction;
    const isUsers = (generator: object): boolean => {
      const view = orElse(() => readGenerator(generator), undefined);
      return view?.state === 'suspended' && !view.isAsync && isUserFrame(extraction.frame('yield', view.site));
    };
    const others = extraction.program.generatorsSeen()?.filter((each) => !this.#builder.hasRead(each) && isUsers(each));
    if (others?.length !== 0) extraction.notes.push(UNSEEN_CALLS);
    this.add(others ?? []);
  }

  /** Makes tasks of the items, and of all that they have spawned. One that has finished is left out. */
  add(items: readonly unknown[], owner?: WaitNode, scope?: Scope): ItemTask[] {
    return this.#build(items).flatMap((head) => {
      if (!head) return [];
      // The call behind a promise stays in the stack of its caller.
      if (this.graph.isAdded(head)) this.start(head);
      return this.#own(head, owner, scope);
    });
  }

  /** The first node of an item that holds a wait up. It may lie inside another task. */
  holder(item: unknown): WaitNode | undefined {
    const node = this.graph.index.nodeOf(item);
    if (node && !isAtYield(node)) return node;
    const [head] = this.#build([item]);
    if (head && this.graph.isAdded(head)) this.#own(head);
    return head;
  }

  start(node: WaitNode): void {
    if (this.starts.has(node)) return;
    this.starts.add(node);
    this.graph.version++;
  }

  /** Gives each call that glue has a continuation for that item, in the place of what it waits on. */
  continueFrames(from: WaitNode | undefined): void {
    const extraction = this.#extraction;
    const nodes = new Set(from ? [from] : this.graph.current().nodes);
    reach(nodes, (node) => {
      if (node.type !== 'step') return node.type === 'combinator' ? node.members : node.settlers;
      const { frame } = node;
      if (frame && !frame.data && frame.kind !== 'then' && !isRuntimeSite(frame.site)) {
        const data = extraction.frame(frame.kind, frame.site, () => extraction.generatorOf(node));
        if (extraction.isOfOneCall(data)) this.graph.change(node, { frame: { ...frame, data } });
        const continuation = extraction.continuationOf(data);
        if (continuation !== undefined) this.#continue(node, continuation);
        this.#blame(node);
      }
      return from && node.target ? [node.target] : [];
    });
  }

  /** Makes the step wait on what glue unwraps its thenable to, unless that has finished. */
  standIn(step: StepNode, thenable: unknown): void {
    const [head] = this.#build([thenable]);
    if (head && head !== step) this.graph.link(step, head);
    this.#blame(step);
  }

  #continue(step: StepNode, item: unknown): void {
    const [head] = this.#build([item]);
    this.#extraction.guard(ITEMS, () => {
      if (head === step) throw new RangeError('continueWith goes in a circle');
      this.graph.link(step, head ?? null);
    });
  }

  /** All the tasks are known before any is read, so that none is taken for a call of the task that joins it. */
  #build(items: readonly unknown[]): (WaitNode | undefined)[] {
    const extraction = this.#extraction;
    const keyOf = (item: unknown): unknown => this.graph.index.keyOf(item);
    const fresh: { item: unknown; name?: string; spawned: readonly unknown[]; error: string | null }[] = [];
    const queue = [...items];
    for (const item of queue) {
      if (this.#heads.has(keyOf(item))) continue;
      if (this.#heads.size >= MAX_TASKS) {
        extraction.notes.push(TOO_MANY);
        break;
      }
      this.#heads.set(keyOf(item), undefined);
      fresh.push({ item, ...meaningOfTask(item, extraction), error: extraction.takeError() });
      for (const child of fresh.at(-1)!.spawned) queue.push(child);
    }
    const joins = fresh.flatMap(({ item, error }) => {
      const built = extraction.guard(ITEMS, () => this.#builder.build(item));
      const head = built ? built.head : this.#addFailure('a task', '');
      this.#heads.set(keyOf(item), head);
      if (head) this.#blame(head, error);
      return built?.join ? [built.join] : [];
    });
    for (const [step, item] of joins) this.graph.link(step, this.#heads.get(keyOf(item)) ?? null);
    for (const { item, name, spawned } of fresh) {
      const head = this.#heads.get(keyOf(item));
      if (head && name !== undefined) this.#own(head).name ??= name;
      this.add(spawned, head);
    }
    return items.map((item) => this.#heads.get(keyOf(item)));
  }

  /** The first owner that glue names stays, and no task comes to own itself. */
  #own(node: WaitNode, owner?: WaitNode, scope?: Scope): ItemTask {
    const task = this.#byHead.get(node) ?? { node, isScheduled: this.graph.isAdded(node) };
    this.#byHead.set(node, task);
    this.tasks.push(task);
    if (!owner || task.owner) return task;
    const above = new Set([owner]);
    if (this.#owners.has(node)) reach(above, (each) => [this.#byHead.get(each)?.owner ?? each]);
    if (above.has(node)) return task;
    this.#owners.add(owner);
    if (this.graph.isAdded(node)) this.graph.change(node, { startedBy: owner });
    return Object.assign(task, { owner, scope });
  }

  /** A fault needs a stack to be shown in. */
  #addFailure(subject: string, error: string): WaitNode {
    const node = this.graph.addEnd({
      meaning: { kind: 'unknown', description: `${subject}, which could not be read` },
    });
    this.start(node);
    this.#own(node).isTopLevel = true;
    this.#blame(node, error);
    return node;
  }

  #blame(node: WaitNode, earlier: string | null = null): void {
    const error = [this.errors.get(node), earlier, this.#extraction.takeError()].filter(Boolean).join('\n');
    if (error) this.errors.set(node, error);
  }
}

function isAtYield(node: WaitNode): boolean {
  return node.type === 'step' && node.frame?.kind === 'yield';
}
