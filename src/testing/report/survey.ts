import { readGraph } from '../../api/graph.js';
import { heapNeedOf, type Focus } from '../../api/heap-need.js';
import { sourcesWithoutHeap } from '../../api/live-sources.js';
import { findingsOf } from '../../diagnose/findings.js';
import { waitingIn } from '../../extract/graph/stacks.js';
import { LiveExtraction } from '../../extract/live/live-extraction.js';
import { clickableFolder } from '../../format/positions.js';
import type { Printable } from '../../format/tree.js';
import { readSettings } from '../../host/settings.js';
import type { Reason } from '../../model/options.js';
import { orElse } from '../../model/or-else.js';
import { reach } from '../../model/reach.js';
import type { Site } from '../../model/site.js';
import type { WaitGraph, WaitNode } from '../../model/wait-graph.js';
import type { Waiting } from '../../model/waiting.js';
import { sourceNotes } from '../../source/notes.js';
import { isRunnersOrigin } from '../runner-code.js';
import { stepIdOf, type Step } from '../step.js';

/** The thread's tasks at one moment, from which a report picks its own. */
export class Survey {
  readonly graph: WaitGraph;
  /** Whether the heap might have told more of the steps, and was not read. */
  readonly lacksHeap: boolean;
  readonly #reason: Reason;
  readonly #blockedAt: readonly Site[] | undefined;
  readonly #folder = clickableFolder(undefined);

  /** `steps` are those that have timed out. `blockedAt` are the calls that hold the event loop, innermost first. */
  constructor(reason: Reason, steps: readonly Step[] = [], blockedAt?: readonly Site[]) {
    this.#reason = reason;
    this.#blockedAt = blockedAt;
    const focus: Focus = {
      has: ({ task }) => steps.some(({ id }) => id === stepIdOf(task)),
      ignores: ({ origin }) => isRunnersOrigin(origin.map(({ script }) => script)),
    };
    const hasFailed = steps.length > 0;
    const deep = hasFailed && orElse(() => readSettings(process.env).contents.deep, false);
    this.graph = readGraph({ reason, blockedAt, deep }, hasFailed ? focus : undefined);
    this.lacksHeap = hasFailed && !deep && !this.graph.viewOf && heapNeedOf(this.graph, reason, focus) !== 'none';
  }

  /** Every task; or the one at `start`, even if it has none of the program's frames, and those below it. */
  tasks(start?: WaitNode): Waiting[] {
    const request = { reason: this.#reason, folder: this.#folder, start, blockedAt: this.#blockedAt };
    const extraction = new LiveExtraction({}, sourcesWithoutHeap());
    extraction.readsCalls = false;
    return waitingIn(this.graph, extraction, request);
  }

  /** The findings are worked out among these tasks alone, so that they speak of no other test's. */
  printable(tasks: readonly Waiting[]): Required<Pick<Printable, 'stacks' | 'findings' | 'notes'>> {
    const stacks = tasks.map(({ stack }) => stack);
    const notes = [...this.graph.notes, ...sourceNotes(stacks.flatMap(({ frames }) => frames.map(({ file }) => file)))];
    return { stacks, findings: findingsOf(tasks, this.#reason, this.#folder), notes };
  }
}

/** The chosen tasks and all that they wait on, in the order of `tasks`. */
export function withAwaited(chosen: Iterable<Waiting>, tasks: readonly Waiting[]): Waiting[] {
  const byId = new Map(tasks.map((task) => [task.stack.id, task]));
  const found = reach(new Set(chosen), ({ stack }) => stack.leaf?.waitsOn.flatMap((id) => byId.get(id) ?? []) ?? []);
  return tasks.filter((task) => found.has(task));
}
