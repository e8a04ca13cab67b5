import type * as Pprof from 'pprof-format';
import dependencies from '../engine/dependencies.cjs';
import type { Dump, FrameData, StackData } from '../model/dump.js';
import type { FormatOptions } from '../model/options.js';
import { escapeText } from './escape.js';
import { verdictsOf } from './findings.js';
import { lineagesOf } from './lineage.js';
import { withoutIds } from './path-ids.js';
import { functionLabel } from './positions.js';

interface Sample {
  readonly locationId: number[];
  readonly labels: readonly (readonly [string, string])[];
  tasks: number;
  waitingMs: number;
}

/** One gzipped profile for all the dumps, with a sample for each group of tasks that share frames and labels. */
export function formatPprof(dumps: readonly Dump[], options: FormatOptions = {}): Uint8Array {
  const { Profile, StringTable } = dependencies.pprof();
  const { gzipSync } = process.getBuiltinModule('node:zlib');
  const strings = new StringTable();
  const text = (value: string): number => strings.dedup(escapeText(value));
  const code = new CodeTable(text);

  const samples = new Map<string, Sample>();
  for (const dump of dumps) {
    const verdicts = verdictsOf(dump.findings);
    for (const lineage of lineagesOf(dump.stacks)) {
      const stack = lineage[0]!;
      const locationId = code.locationsOf(lineage, options.hidden ?? false);
      const labels = labelsOf(lineage, dump, verdicts.get(stack.id)?.kind);
      const key = JSON.stringify([locationId, labels]);
      if (!samples.has(key)) samples.set(key, { locationId, labels, tasks: 0, waitingMs: 0 });
      const sample = samples.get(key)!;
      sample.tasks++;
      sample.waitingMs += Math.max(0, stack.waitingMs ?? 0);
    }
  }

  const tasks = { type: text('tasks'), unit: text('count') };
  const takenAt = dumps.reduce((latest, dump) => Math.max(latest, Date.parse(dump.process.takenAt) || 0), 0);
  const profile = new Profile({
    stringTable: strings,
    sampleType: [tasks, { type: text('waiting'), unit: text('milliseconds') }],
    defaultSampleType: tasks.type,
    periodType: tasks,
    period: 1,
    timeNanos: BigInt(takenAt) * 1_000_000n,
    sample: [...samples.values()].map((sample) => ({
      locationId: sample.locationId,
      value: [sample.tasks, Math.min(Math.round(sample.waitingMs), Number.MAX_SAFE_INTEGER)],
      label: sample.labels.map(([key, value]) => ({ key: text(key), str: text(value) })),
    })),
    mapping: mappingOf(text),
    location: code.locations,
    function: code.functions,
    comment: [...new Set(dumps.flatMap(({ notes = [] }) => notes))].map(text),
  });
  return gzipSync(profile.encode());
}

/** Without a mapping that says it has names, pprof looks for a binary to read them from. */
export function mappingOf(text: (value: string) => number): Pprof.MappingInput[] {
  return [{ id: 1, filename: text('node'), hasFunctions: true, hasFilenames: true, hasLineNumbers: true }];
}

/** A label of the user's comes before one of ours with the same key. */
function labelsOf(lineage: readonly StackData[], { process }: Dump, finding: string | undefined): [string, string][] {
  const stack = lineage[0]!;
  const thread = stack.threadId ?? process.threadId;
  const ours = {
    pid: String(process.pid),
    thread: thread ? String(thread) : '',
    task: lineage.find(({ name }) => name !== null)?.name,
    leaf: stack.leaf?.kind,
    finding,
  };
  const labels = Object.entries(lineage.reduceRight((all, each) => ({ ...all, ...each.labels }), ours));
  return labels
    .filter((label): label is [string, string] => Boolean(label[0] && label[1]))
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The profile's functions and locations. Their ids start at 1. */
export class CodeTable {
  readonly functions: Pprof.FunctionInput[] = [];
  readonly locations: Pprof.LocationInput[] = [];
  readonly #functionIds = new Map<string, number>();
  readonly #locationIds = new Map<string, number>();
  readonly #frames = new Map<FrameData, number>();
  readonly #text: (value: string) => number;

  constructor(text: (value: string) => number) {
    this.#text = text;
  }

  /** Innermost first, up to the request. A task with no frame to show is named after its leaf, since pprof drops an empty one. */
  locationsOf(lineage: readonly StackData[], showHidden: boolean): number[] {
    const [own, ...callers] = lineage.map(({ frames }) =>
      frames.flatMap((frame) => (showHidden || !frame.hidden ? this.ofFrame(frame) : [])).reverse(),
    );
    const wait = own!.length === 0 ? [lineage[0]!.leaf?.kind ?? 'task'] : [];
    const request = lineage
      .flatMap(({ request }) => request?.name ?? [])
      .slice(-1)
      .map(withoutIds);
    const named = (name: string): number => this.named(name);
    return [...wait.map(named), ...own!, ...callers.flat(), ...request.map(named)];
  }

  /** A location for what is no call, such as a request. */
  named(name: string): number {
    return this.#location(`[${name}]`, '', 0);
  }

  ofFrame(frame: FrameData): number {
    if (!this.#frames.has(frame)) {
      // pprof takes angle brackets for a C++ template and would drop them. It also merges functions by name.
      const file = frame.file ?? '';
      const name = functionLabel(frame)
        .replace('<unknown>', '[unknown]')
        .replace(
          /<(anonymous|top level)>/,
          (_, kind: string) => `[${kind} ${file.split(/[\\/]/).at(-1)}:${frame.line ?? 0}]`,
        );
      this.#frames.set(frame, this.#location(name, file, frame.line ?? 0));
    }
    return this.#frames.get(frame)!;
  }

  #location(name: string, file: string, line: number): number {
    const functionId = intern(this.#functionIds, `${name}\0${file}`, (id) =>
      this.functions.push({ id, name: this.#text(name), filename: this.#text(file) }),
    );
    return intern(this.#locationIds, `${functionId}:${line}`, (id) =>
      this.locations.push({ id, mappingId: 1, line: [{ functionId, line }] }),
    );
  }
}

function intern(ids: Map<string, number>, key: string, add: (id: number) => void): number {
  if (!ids.has(key)) {
    ids.set(key, ids.size + 1);
    add(ids.size);
  }
  return ids.get(key)!;
}
