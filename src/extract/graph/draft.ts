import type { TaskView } from '../../glue/types.js';
import type { FrameData, Leaf, StackData } from '../../model/dump.js';
import type { ThreadFacts } from '../../model/thread-facts.js';
import type { Value } from '../../model/value.js';
import type { Resource, StepNode, TaskIdentity, WaitNode } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import { contextsOf } from '../contexts/index.js';
import { changed, type Extraction } from '../extraction.js';
import type { ItemTask } from '../items/items.js';
import { thenableAt } from '../thenables/naming.js';
import type { Chain } from './chains.js';

/** A leaf whose edges are still drafts. */
export interface DraftLeaf extends Omit<Leaf, 'waitsOn'>, Pick<Waiting, 'rule' | 'proof' | 'isPlain' | 'cause'> {
  readonly waitsOn: readonly Draft[];
  readonly summary?: string;
  readonly subject?: string | undefined;
  readonly event?: string | undefined;
  readonly hasSettler?: boolean;
  /** Whether the description says which thenable the last frame waits for. */
  readonly namesThenable?: boolean;
  /** For a timer that fires once. */
  readonly firesInMs?: number | undefined;
  readonly threadFacts?: ThreadFacts | undefined;
  readonly needs: readonly Draft[];
  /** The handles and requests that it stands for. */
  readonly resources: readonly Resource[];
}

const NONE: readonly never[] = [];

export const BARE_LEAF: Omit<DraftLeaf, 'kind' | 'description'> = {
  waitsOn: NONE,
  origin: NONE,
  needs: NONE,
  rule: 'each',
  proof: null,
  isPlain: false,
  resources: NONE,
};

/** A stack in the making. Glue sees it as a {@link TaskView}. */
export class Draft implements TaskView {
  readonly id: number;
  /** Undefined for a handle that no task waits on. */
  readonly chain: Chain | undefined;
  startedBy: WaitNode | null;
  readonly waitingMs: number | null;
  readonly origin: readonly FrameData[];
  readonly leafOrigin: readonly FrameData[];
  frames: readonly FrameData[];
  task: TaskIdentity | null;
  name: string | null = null;
  request: StackData['request'] = undefined;
  leaf: DraftLeaf | null = null;
  spawnedBy: Draft | undefined = undefined;
  /** What glue has said of it, if it is one of a library's own tasks. */
  asItem: ItemTask | undefined = undefined;
  error: string | null = null;
  readonly #steps: readonly StepNode[];
  readonly #extraction: Extraction;

  constructor(source: Chain | Omit<Resource, 'type' | 'object' | 'referenced'>, extraction: Extraction) {
    const chain = 'head' in source ? source : undefined;
    const head = 'head' in source ? source.head : source;
    this.#extraction = extraction;
    this.#steps = chain?.steps.filter((step) => step.frame) ?? NONE;
    this.id = head.id;
    this.chain = chain;
    this.startedBy = head.startedBy;
    this.task = head.task;
    this.waitingMs = (this.#steps.at(-1) ?? head).waitingMs;
    this.frames = extraction.prune(this.#steps.map(({ frame }) => extraction.frameOf(frame!)));
    // A callback runs after all that it waits for, so the work began with the innermost of the leading ones.
    const first = this.#steps.find(({ frame }) => frame!.kind !== 'then') ?? this.#steps.at(-1) ?? head;
    this.origin = extraction.origin(first.origin);
    this.leafOrigin = chain ? extraction.origin(chain.end?.origin ?? NONE) : this.origin;
    this.takeError();
  }

  get leafOrder(): number {
    return this.chain?.end?.id ?? this.id;
  }

  originOf(frameIndex: number): readonly FrameData[] {
    return this.#extraction.origin(this.#steps[frameIndex]?.origin ?? NONE);
  }

  variablesOf(frameIndex: number): Value | undefined {
    const step = this.#steps[frameIndex];
    return step && this.#extraction.generatorOf(step)?.object('[[Variables]]');
  }

  earlier(frameIndex: number): readonly (readonly FrameData[])[] {
    return this.#steps[frameIndex]?.frame?.earlier?.map((sites) => this.#extraction.origin(sites)) ?? NONE;
  }

  get isVisible(): boolean {
    return this.frames.some((frame) => !frame.hidden);
  }

  /** Whether the object is a draft. It runs no trap of a proxy, as `instanceof` would. */
  static isOne(object: object): object is Draft {
    return #steps in object;
  }

  /** Adds contexts and locals, which only the stacks that are listed need. */
  fillFrames(): void {
    this.frames = this.frames.map((plain, index) => {
      const step = this.#steps[index];
      if (!step?.frame) return plain;
      const { approximate, locals, contexts: known } = step.frame;
      const placed = approximate ? changed(plain, { approximate }) : plain;
      if (placed.hidden) return placed;
      const isInLeaf = this.leaf?.namesThenable && step.target === this.chain?.end;
      const thenable = !isInLeaf && thenableAt(step, this.#extraction);
      const frame = thenable ? changed(placed, { thenable }) : placed;
      const contexts = known ?? contextsOf(frame, step.object, this.#extraction, step);
      const withLocals = this.#extraction.options.locals && locals;
      return contexts.length === 0 && !withLocals ? frame : { ...frame, contexts, ...(withLocals && { locals }) };
    });
    this.takeError();
  }

  /** Claims the faults that the extraction has met since the last stack's. */
  takeError(error = this.#extraction.takeError()): void {
    if (error !== null && !this.error?.includes(error)) this.error = this.error ? `${this.error}\n${error}` : error;
  }
}
