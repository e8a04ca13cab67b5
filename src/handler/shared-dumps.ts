import { takeDump } from '../api/snapshot.js';
import type { Format } from '../format/names.js';
import { render } from '../format/render.js';
import { now, setTimeout } from '../host/timers.js';
import type { Dump } from '../model/dump.js';
import type { SnapshotOptions, TaskFilter } from '../model/options.js';
import { untracked } from '../track/own-work.js';

/** What one request asks for. */
export interface DumpQuery extends Required<SnapshotOptions> {
  readonly format: Format;
  readonly ascii: boolean;
  readonly filter: TaskFilter;
}

/** Gets the printed dump, or throws what went wrong. */
type Deliver = (print: () => Uint8Array) => void;

/** Node accepts one connection in each turn of its loop, so requests that were sent together arrive apart. */
const GATHER_MS = 25;

/**
 * Serves all the queries that are waiting from one dump, which is taken after the last of them came. It then rests for
 * as long as that took, so that a flood of requests leaves the program at least half of its time.
 */
export class SharedDumps {
  #waiting: [DumpQuery, Deliver][] = [];
  #restUntil = 0;

  request(query: DumpQuery, deliver: Deliver): void {
    if (this.#waiting.push([query, deliver]) > 1) return;
    untracked(() => setTimeout(() => this.#serve(), Math.max(GATHER_MS, this.#restUntil - now())));
  }

  #serve(): void {
    const start = now();
    const dumps = new Map<string, Dump>();
    const printouts = new Map<string, Uint8Array>();
    const print = (query: DumpQuery): Uint8Array => {
      const { deep, locals, all, format, ascii, filter } = query;
      const dump = once(dumps, { deep, locals, all }, () => takeDump({ reason: 'request', deep, locals, all }));
      return once(printouts, query, () => {
        const printout = render([dump], format, { ascii, filter, hidden: all });
        // A string would be copied for each socket that it is written to.
        return typeof printout === 'string' ? Buffer.from(printout) : printout;
      });
    };
    for (const [query, deliver] of this.#waiting.splice(0)) deliver(() => print(query));
    this.#restUntil = 2 * now() - start;
  }
}

function once<Value>(values: Map<string, Value>, request: object, make: () => Value): Value {
  const key = JSON.stringify(request);
  if (!values.has(key)) values.set(key, make());
  return values.get(key)!;
}
