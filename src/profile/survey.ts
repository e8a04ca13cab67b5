import { lineagesOf } from '../format/lineage.js';
import { foldIds, withoutIds } from '../format/path-ids.js';
import { formatSome, tally } from '../format/quantities.js';
import type { Dump, Finding, FrameData, Leaf } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { lineKeyOf } from './lines.js';

/** The descriptions of these have a time or a count that is true of one call, at one moment. */
const GENERAL: Readonly<Record<string, string>> = {
  timer: 'timer',
  all: 'Promise.all',
  allSettled: 'Promise.allSettled',
  any: 'Promise.any',
  race: 'Promise.race',
};

/** What whole reads of the heap add to the looks: what a line waits for, the requests that reach it, and the findings. */
export class Survey {
  findings: readonly Finding[] = [];
  readonly scripts = new Map<number, string | undefined>();
  readonly #waits = new Map<string, string>();
  readonly #requests = new Map<string, readonly string[]>();

  /** Takes a dump of each process. A line at which nothing waits in them keeps what an earlier one said. */
  add(dumps: readonly Dump[]): void {
    const [leaves, requests] = [new Map<string, Leaf[]>(), new Map<string, string[]>()];
    for (const lineage of dumps.flatMap(({ stacks }) => lineagesOf(stacks))) {
      const { frames, leaf } = lineage[0]!;
      const request = lineage.findLast((stack) => stack.request?.name)?.request?.name;
      for (const key of frames.map(lineKeyOf)) {
        if (leaf && leaf.kind !== 'unknown') pushTo(leaves, key, leaf);
        if (request) pushTo(requests, key, request);
      }
    }
    for (const [key, all] of leaves) this.#waits.set(key, commonWait(all));
    for (const [key, names] of requests)
      this.#requests.set(key, [...new Set(foldIds([...(this.#requests.get(key) ?? []), ...names]))]);
    // That a server's sockets keep it alive is no news.
    this.findings = dumps.flatMap(({ findings }) => findings.filter(({ kind }) => kind !== 'keeps-alive'));
    for (const { process } of dumps) this.scripts.set(process.pid, process.script);
  }

  waitOf(frame: FrameData): string | null {
    return this.#waits.get(lineKeyOf(frame)) ?? null;
  }

  /** The requests that were seen to wait at any of those lines. */
  requestOf(keys: readonly string[]): string | null {
    return formatSome(foldIds(keys.flatMap((key) => this.#requests.get(key) ?? []))) || null;
  }
}

/** The commonest wait of each of the two commonest kinds. */
function commonWait(leaves: readonly Leaf[]): string {
  const kinds = tally(leaves.map(({ kind }) => kind)).slice(0, 2);
  const wordsFor = (kind: string): string =>
    tally(leaves.flatMap((leaf) => (leaf.kind === kind ? withoutIds(leaf.description) : [])))[0]![0];
  return kinds.map(([kind]) => (Object.hasOwn(GENERAL, kind) ? GENERAL[kind]! : wordsFor(kind))).join(' | ');
}
