import { lineagesOf } from '../format/lineage.js';
import { foldIds, withoutIds } from '../format/path-ids.js';
import { tally } from '../format/quantities.js';
import { variantsOf } from '../format/variants.js';
import type { Dump, Finding, Leaf } from '../model/dump.js';
import { pushTo } from '../model/lists.js';
import { lineKeyOf } from './lines.js';

/** What a profile takes from one dump of each process. The first two are by `lineKeyOf`. */
export interface Digest {
  readonly waits: ReadonlyMap<string, string>;
  readonly requests: ReadonlyMap<string, readonly string[]>;
  readonly findings: readonly Finding[];
  /** By PID. */
  readonly scripts: ReadonlyMap<number, string | undefined>;
}

export interface SurveyOptions {
  /** Whether to keep the lines of packages and of Node. */
  readonly all: boolean;
  /** The files of `--glue`. */
  readonly glue: readonly string[];
}

/** What the survey's thread answers: a digest, or why there is none. */
export type Answer = Digest | string;

/** The descriptions of these have a time or a count that is true of one call, at one moment. */
const GENERAL: Readonly<Record<string, string>> = {
  timer: 'timer',
  all: 'Promise.all',
  allSettled: 'Promise.allSettled',
  any: 'Promise.any',
  race: 'Promise.race',
};

export function digestOf(dumps: readonly Dump[]): Digest {
  const [leaves, requests] = [new Map<string, Leaf[]>(), new Map<string, string[]>()];
  for (const lineage of dumps.flatMap(({ stacks }) => lineagesOf(stacks))) {
    const { frames, leaf } = lineage[0]!;
    const request = lineage.findLast((stack) => stack.request?.name)?.request?.name;
    for (const key of frames.map(lineKeyOf)) {
      if (leaf && leaf.kind !== 'unknown') pushTo(leaves, key, leaf);
      if (request) pushTo(requests, key, request);
    }
  }
  return {
    waits: new Map([...leaves].map(([key, all]) => [key, commonWait(all)])),
    requests: new Map([...requests].map(([key, names]) => [key, [...new Set(foldIds(names))]])),
    // That a server's sockets keep it alive is no news.
    findings: dumps.flatMap(({ findings }) => findings.filter(({ kind }) => kind !== 'keeps-alive')),
    scripts: new Map(dumps.map(({ process }) => [process.pid, process.script])),
  };
}

/** The commonest wait of each of the two commonest kinds. */
function commonWait(leaves: readonly Leaf[]): string {
  const kinds = tally(leaves.map(({ kind }) => kind)).slice(0, 2);
  const wordsFor = (kind: string): string =>
    variantsOf(leaves.flatMap((leaf) => (leaf.kind === kind ? withoutIds(leaf.description) : [])))[0]![0];
  return kinds.map(([kind]) => (Object.hasOwn(GENERAL, kind) ? GENERAL[kind]! : wordsFor(kind))).join(' | ');
}
