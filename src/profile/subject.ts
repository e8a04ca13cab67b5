import { readlinkSync } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { findTarget } from '../attach/os/find.js';
import type { Target } from '../attach/os/target.js';
import { NodeProcess, type Thread } from '../heap/memory/node-process.js';
import { EndedError, ProcessMemory } from '../heap/memory/process/process-memory.js';
import { UnreadableError } from '../heap/memory/unreadable.js';
import { Scanner, type Sighting } from '../heap/memory/waits/scanner.js';
import { CommandError } from '../host/command-error.js';
import { orElse } from '../model/or-else.js';
import { fileOfScript } from '../source/files.js';
import type { Owner } from '../source/script.js';
import type { Profile } from './profile.js';

/** One look at every thread. `sightings` is unset when the collector left no time for it. */
export interface Look {
  readonly sightings: readonly Sighting[] | undefined;
  readonly dropped: number;
}

/** A process that is being recorded. Its memory is open until `close`. */
export class Subject {
  readonly target: Target;
  readonly info: Profile['processes'][number];
  readonly #memory: ProcessMemory;
  readonly #owner: NodeProcess;
  readonly #scanners: Map<Thread, Scanner>;

  /** Throws a `CommandError` that says why the process can't be read. */
  static open(pid: number): Subject {
    const target = findTarget(pid);
    let memory: ProcessMemory | undefined;
    try {
      return new Subject(target, (memory = new ProcessMemory(pid)));
    } catch (error) {
      memory?.close();
      if (error instanceof EndedError || (error instanceof UnreadableError && !target.isAlive()))
        throw new CommandError(`process ${pid} ended before it could be read`);
      if (!(error instanceof UnreadableError)) throw error;
      const instead = `For one dump, through the inspector: taskscope attach ${pid}`;
      throw new CommandError(`process ${pid} can't be read from outside, since ${error.message}.\n${instead}`);
    }
  }

  private constructor(target: Target, memory: ProcessMemory) {
    const { pid } = target;
    this.target = target;
    this.#memory = memory;
    const owner = (this.#owner = new NodeProcess(pid, memory));
    const threads = owner.threads();
    this.#scanners = new Map(threads.map((thread) => [thread, new Scanner(owner, thread.isolate)]));
    const [{ node, script }] = threads;
    this.info = { pid, node, script, cwd: orElse(() => readlinkSync(`/proc/${pid}/cwd`), undefined) };
  }

  /** Where the sources of its sites are. */
  get sources(): Owner {
    const textsOf = (name: string): string[] =>
      [...this.#scanners.values()]
        .flatMap(({ code }) => [...code.texts])
        .flatMap(([script, texts]) => (fileOfScript(script) === fileOfScript(name) ? texts : []));
    return { startedAt: this.#owner.startedAt, root: this.target.root, textsOf };
  }

  /**
   * A look that overlaps a collection is taken again as soon as that is over. The program stands still meanwhile, so the
   * second look sees what the first should have, and a busy spell with many collections loses none of its looks.
   */
  async look(isTooLate: () => boolean): Promise<Look> {
    const sightings: Sighting[] = [];
    let dropped = 0;
    for (const [thread, scanner] of this.#scanners) {
      try {
        for (let found; !found;) {
          if (!scanner.isCollecting && !(found = scanner.look())) dropped++;
          if (found) sightings.push(...found);
          else if (isTooLate()) return { sightings: undefined, dropped };
          else if (!thread.isMain && !this.#owner.has(thread)) break;
          else await turn();
        }
      } catch (error) {
        if (!(error instanceof UnreadableError)) throw error;
        // A thread that ends takes its heap apart.
        if (thread.isMain) return { sightings: undefined, dropped };
      }
    }
    return { sightings, dropped };
  }

  close(): void {
    this.#memory.close();
  }
}
