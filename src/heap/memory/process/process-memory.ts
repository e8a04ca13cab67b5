import { closeSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { orElse } from '../../../model/or-else.js';
import { UnreadableError } from '../unreadable.js';
import type { Bytes } from './bytes.js';

/** One line of `/proc/PID/maps`. */
export interface Region {
  readonly start: number;
  readonly end: number;
  /** Such as `rw-p`. */
  readonly access: string;
  /** Where in the file it starts. */
  readonly offset: number;
  /** Empty for memory that is no file's. */
  readonly path: string;
}

/** The memory of a process. */
export interface Memory extends Bytes {
  regions(): Region[];
  /** Changes whenever one of its threads runs. Undefined while one does, and where the system does not tell. */
  activity(): string | undefined;
}

/** The process ended while it was read. */
export class EndedError extends Error {}

const REGION = /^(\w+)-(\w+) (\S+) (\w+) \S+ \d+ *(.*)$/gm;

/** Reads through `/proc/PID/mem`, which is opened for reading only. The process is neither stopped nor told. */
export class ProcessMemory implements Memory {
  readonly pid: number | 'self';
  readonly #file: number;

  constructor(pid: number | 'self') {
    this.pid = pid;
    if (process.platform !== 'linux') throw new UnreadableError('only Linux lets its memory be read');
    try {
      this.#file = openSync(`/proc/${pid}/mem`, 'r');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw code === 'ENOENT' || code === 'ESRCH' ? new EndedError() : new UnreadableError(whyDenied());
    }
  }

  readInto(target: Uint8Array, address: number): number {
    if (!Number.isSafeInteger(address) || address < 0 || target.length === 0) return 0;
    let length: number;
    try {
      length = readSync(this.#file, target, 0, target.length, address);
    } catch {
      return 0;
    }
    // An address that is not mapped is an error. Only a process that has no memory left gives an end of file.
    if (length === 0) throw new EndedError();
    return length;
  }

  regions(): Region[] {
    const text = orElse(() => readFileSync(`/proc/${this.pid}/maps`, 'utf8'), '');
    if (text === '') throw new EndedError();
    return Array.from(text.matchAll(REGION), ([, start, end, access, offset, path]) => ({
      start: Number.parseInt(start!, 16),
      end: Number.parseInt(end!, 16),
      access: access!,
      offset: Number.parseInt(offset!, 16),
      // A kernel can give names to memory that is no file's.
      path: path!.startsWith('[anon:') ? '' : path!,
    }));
  }

  activity(): string | undefined {
    const folder = `/proc/${this.pid}/task`;
    const switches = orElse(() => readdirSync(folder), []).map((thread) => {
      const status = orElse(() => readFileSync(`${folder}/${thread}/status`, 'latin1'), '');
      return /^State:\s*[^R\s].*^(voluntary_ctxt_switches:\s*[1-9]\d*\s+\S+\s+\d+)/ms.exec(status)?.[1];
    });
    return switches.length > 0 && switches.every(Boolean) ? switches.join() : undefined;
  }

  close(): void {
    closeSync(this.#file);
  }
}

function whyDenied(): string {
  const scope = orElse(() => readFileSync('/proc/sys/kernel/yama/ptrace_scope', 'utf8').trim(), '0');
  if (scope === '3') return 'Yama lets no process read the memory of another (kernel.yama.ptrace_scope is 3)';
  const ways = 'run as root, or in a container add the capability SYS_PTRACE';
  return scope === '0'
    ? `there is no permission to read its memory: ${ways}`
    : `Yama does not let us read its memory: set kernel.yama.ptrace_scope to 0, ${ways}`;
}
