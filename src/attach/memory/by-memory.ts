import { UnknownShapeError } from '../../heap/links.js';
import type { NodeProcess, Thread } from '../../heap/memory/node-process.js';
import { unknownLayout, UnreadableError } from '../../heap/memory/unreadable.js';
import { COLLECTED_NOTE } from '../../heap/notes.js';
import type { Dump, Finding } from '../../model/dump.js';
import type { Site } from '../../model/site.js';
import type { ThreadDump } from '../../model/thread-dump.js';
import { unknownDump } from '../../threads/blank-dump.js';
import { joinThreads } from '../../threads/join-threads.js';
import type { InspectorOptions } from '../by-inspector.js';
import type { Target } from '../os/target.js';
import type { HoldUp } from './hold-ups.js';
import { lookAt, type Look } from './look.js';
import { spinningStackOf } from './spinning.js';

/** A process whose memory is open. */
export interface Opened {
  readonly target: Target;
  readonly owner: NodeProcess;
  readonly threads: readonly Thread[];
  readonly holdUps: ReadonlyMap<Thread, HoldUp>;
  /** Whether its inspector may be opened, to learn where a thread spins. */
  readonly mayPause: boolean;
  /** What its threads have said through the inspector. `threads` then has those that gave their tracker's graph. */
  readonly answers?: readonly ThreadDump[];
}

/** A look at every thread. */
interface Round {
  readonly dump: Dump;
  readonly looks: readonly Look[];
  /** Whether what it shows needs no second copy. */
  readonly isSure: boolean;
  /** The promises that nothing in their copy could settle. */
  readonly lost: ReadonlySet<string>;
}

const PARTIAL_NOTES = {
  running:
    'The view is partial: the program changed its objects while they were copied. No wait is proved to be endless.',
  old: 'The view is partial: the collector ran too often for young objects to be copied, so recent work is missing.',
  moved: 'The view is partial: the collector moved objects during every copy, so any task may be missing.',
};

/**
 * The dump of a process, from copies of its heaps. The program changes its objects while they are copied, so unless it
 * was quiet, a proof or a finding counts only once a second copy has it too.
 */
export async function dumpByMemory(opened: Opened, options: InspectorOptions): Promise<Dump> {
  const reading = new ProcessReading(opened, options);
  const first = await reading.next(undefined);
  const isInDoubt = !first.isSure && (first.lost.size > 0 || !first.dump.findings.every(isPlain));
  const round = isInDoubt ? await reading.next(first) : first;
  const earlier = new Set(first.dump.findings.map((finding) => keyOf(finding, first.dump)));
  const holds = (finding: Finding): boolean =>
    round.isSure || isPlain(finding) || earlier.has(keyOf(finding, round.dump));
  const partial = round.looks.flatMap(({ state, isWhole }) =>
    isWhole ? [] : PARTIAL_NOTES[state === 'old' || state === 'moved' ? state : 'running'],
  );
  const notes = [
    ...(round.dump.notes ?? []),
    ...reading.notes,
    ...(partial.length > 0 || opened.answers ? partial : [COLLECTED_NOTE]),
  ];
  return { ...round.dump, findings: round.dump.findings.filter(holds), notes: [...new Set(notes)] };
}

/** Whether the finding rests on no absence, and on no comparison of one object with another. */
function isPlain({ kind }: Finding): boolean {
  return kind === 'keeps-alive' || kind === 'blocked';
}

/** What two dumps of one process have in common when a finding is the same in both. */
function keyOf({ kind, stackIds: [id] }: Finding, { stacks }: Dump): string {
  const frames = stacks.find((stack) => stack.id === id)?.frames ?? [];
  return [kind, ...frames.map(({ file, line, column }) => `${file}:${line}:${column}`)].join('\n');
}

class ProcessReading {
  readonly notes: string[] = [];
  readonly #opened: Opened;
  readonly #options: InspectorOptions;
  readonly #spinning = new Map<number, Promise<readonly Site[] | undefined>>();
  #spare: ArrayBuffer | undefined;

  constructor(opened: Opened, options: InspectorOptions) {
    this.#opened = opened;
    this.#options = options;
    const { pid, isStopped } = opened.target;
    if (isStopped)
      this.notes.push(`The process is stopped, so nothing in it goes on. To continue it: kill -CONT ${pid}`);
  }

  async next(earlier: Round | undefined): Promise<Round> {
    const { target, owner, threads, answers } = this.#opened;
    const lost = new Set<string>();
    const confirms = (key: string): boolean => (lost.add(key), earlier?.lost.has(key) ?? true);
    const looks: Look[] = [];
    for (const thread of threads) {
      const answer = answers?.find(({ graph }) => graph && graph.serial === thread.numbering);
      const blockedAt = (threadId: number): Promise<readonly Site[] | undefined> => this.#blockedAt(thread, threadId);
      try {
        looks.push(
          await lookAt(target, owner, thread, { ...this.#options, spare: this.#spare, confirms, blockedAt, answer }),
        );
        this.#spare = looks.at(-1)!.spare;
      } catch (error) {
        const cause = error instanceof UnknownShapeError ? unknownLayout(error.what) : error;
        if (thread.isMain || !(cause instanceof UnreadableError)) throw cause;
        // As a rule it has ended meanwhile.
        if (owner.has(thread)) this.notes.push(`A worker could not be read, since ${cause.message}.`);
      }
    }
    const read = looks.flatMap(({ dump }) => dump ?? []);
    const isRead = ({ process: { threadId } }: Dump): boolean =>
      read.some(({ process }) => process.threadId === threadId);
    const others = (answers ?? []).filter((answer) => !isRead(answer));
    const dumps = [
      ...read,
      ...others.map((each) => (each.graph ? unknownDump(each.process, 'its memory was not found') : each)),
    ];
    return {
      dump: joinThreads(dumps, { reason: 'attach', all: this.#options.all }),
      looks,
      lost,
      isSure: looks.every(({ isSure }) => isSure),
    };
  }

  async #blockedAt(thread: Thread, threadId: number): Promise<readonly Site[] | undefined> {
    const holdUp = this.#opened.holdUps.get(thread);
    if (!holdUp || holdUp.sites) return holdUp?.sites;
    if (!this.#spinning.has(threadId)) this.#spinning.set(threadId, this.#pause(threadId));
    return this.#spinning.get(threadId);
  }

  async #pause(threadId: number): Promise<readonly Site[] | undefined> {
    const { target, mayPause } = this.#opened;
    const stack = mayPause
      ? await spinningStackOf(target, threadId, this.#options)
      : (target.whyNoAnswer ?? 'no signal can open it');
    if (typeof stack !== 'string') return stack;
    this.notes.push(`Only the inspector can tell where code spins, and ${stack}.`);
    return [];
  }
}
