import type { Dump, ProcessInfo } from '../model/dump.js';
import type { DumpRequest } from '../model/options.js';
import { orElse } from '../model/or-else.js';
import { pack, unpack } from '../threads/packing.js';

// An import of node:fs would also load its promises and streams, at the start of every process.
const fs = process.getBuiltinModule('node:fs');

/** A Node process of the run. */
export type Member = Omit<ProcessInfo, 'takenAt' | 'reason'>;

/** What `taskscope run` asks of every member. Rounds count from 1. */
export interface Question {
  readonly round: number;
  readonly request: DumpRequest;
  /** If set, only these are asked, for the dump that they can take when their children have been ended. */
  readonly blockedPids?: readonly number[];
}

/** The files, by the ends of their names. */
interface Files {
  /** The process id of `taskscope run`. */
  owner: number;
  question: Question;
  /** `PID.member` */
  member: Member;
  /** `PID.left`: the member has exited. */
  left: true;
  /** `PID.restart`: the member is about to get a SIGUSR2 that is meant to end it. It takes this once it is ready. */
  restart: true;
  /** `PID-ROUND.heard`: the member is at work on its answer. It takes this back if none will come. */
  heard: true;
  /** `PID-ROUND.answer` */
  answer: Dump;
  /** `PID-THREAD-COUNT.report`: a dump that no one asked for, as at exit. */
  report: Dump;
}

/**
 * The private folder through which `taskscope run` and its processes talk. Files, unlike a socket or a signal,
 * can be written in an `exit` handler, reach through any wrapper, and wait for a process that is still starting.
 */
export class RunFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  /** Writes a file whole or not at all, and returns whether it did. */
  write<Kind extends keyof Files>(kind: Kind, key: string | number, value: Files[Kind]): boolean {
    const path = this.#pathOf(kind, key);
    try {
      fs.writeFileSync(`${path}.draft`, holdsDump(kind) ? pack(value as Dump) : JSON.stringify(value), { mode: 0o600 });
      fs.renameSync(`${path}.draft`, path);
      return true;
    } catch {
      return false;
    }
  }

  read<Kind extends keyof Files>(kind: Kind, key: string | number): Files[Kind] | undefined {
    if (!this.has(kind, key)) return undefined;
    try {
      const text = fs.readFileSync(this.#pathOf(kind, key), 'utf8');
      return (holdsDump(kind) ? unpack(text) : JSON.parse(text)) as Files[Kind];
    } catch {
      return undefined;
    }
  }

  /** Reads a file and removes it. */
  take<Kind extends keyof Files>(kind: Kind, key: string): Files[Kind] | undefined {
    const value = this.read(kind, key);
    if (value !== undefined) fs.rmSync(this.#pathOf(kind, key), { force: true });
    return value;
  }

  has(kind: keyof Files, key: string | number): boolean {
    // The permission model can throw even here.
    return orElse(() => fs.existsSync(this.#pathOf(kind, key)), false);
  }

  keys(kind: keyof Files): string[] {
    const names = fs.existsSync(this.path) ? fs.readdirSync(this.path) : [];
    return names.filter((name) => name.endsWith(`.${kind}`)).map((name) => name.slice(0, -kind.length - 1));
  }

  #pathOf(kind: keyof Files, key: string | number): string {
    return `${this.path}/${key}.${kind}`;
  }
}

function holdsDump(kind: keyof Files): boolean {
  return kind === 'answer' || kind === 'report';
}

/** The key of the files that a run has only one of. */
export const RUN = 'run';
