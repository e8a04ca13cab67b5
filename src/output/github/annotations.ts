import { isAbsolute, relative, sep } from 'node:path';
import { escapeCommands } from '../../format/escape.js';
import { findingViews } from '../../format/findings.js';
import { outlineOf } from '../../format/outline.js';
import { formatNumber } from '../../format/quantities.js';
import { significantFrames } from '../../format/route.js';
import type { FindingView, Severity } from '../../format/views.js';
import type { Dump, FrameData, StackData } from '../../model/dump.js';
import { pushTo } from '../../model/lists.js';
import { reach } from '../../model/reach.js';
import { isUserFrame } from '../../model/user-code.js';

/** A workflow command that makes GitHub show a message, on a line of the repository if it names one. */
export interface Annotation {
  readonly severity: Severity;
  /** One line, with no newline at its end. */
  readonly command: string;
}

const COMMANDS: Readonly<Record<Severity, string>> = { error: 'error', warning: 'warning', info: 'notice' };

/** The first `limit` of each severity. `workspace` is the folder of the repository. */
export function annotationsOf(dump: Dump, workspace: string, limit: number): Annotation[] {
  const bySeverity = new Map<Severity, Said[]>();
  for (const said of saidOf(dump)) pushTo(bySeverity, said.severity, said);
  const linesOf = lineFinder(dump.stacks);

  return [...bySeverity.values()].flatMap((all) =>
    all.slice(0, limit).map(({ severity, label, count, lines, stackId }) => {
      const frame = linesOf(stackId).find(({ file }) => pathBelow(workspace, file!) !== undefined);
      const title = `taskscope: ${label}${count > 1 ? ` (${formatNumber(count)} times)` : ''}`;
      const place = frame && { file: pathBelow(workspace, frame.file!)!, line: String(frame.line) };
      return { severity, command: commandOf(COMMANDS[severity], { ...place, title }, lines.join('\n')) };
    }),
  );
}

type Said = Pick<FindingView, 'severity' | 'label' | 'count' | 'lines' | 'stackId'>;

/** The findings. Where a run timed out and none of them is a cause, the wait that leads the tree stands for one. */
function saidOf(dump: Dump): Said[] {
  const findings = findingViews(dump.findings, dump.stacks, true);
  const main = dump.process.reason === 'timeout' && outlineOf(dump, { folder: dump.process.cwd ?? null }).mainWait;
  if (!main) return findings;
  return [
    { severity: 'warning', label: 'still waiting', count: 1, lines: [main.text], stackId: main.stackId },
    ...findings,
  ];
}

/** For a task, the user's lines that could stand for it, best first: where it or a waiter waits, then what started them. */
function lineFinder(stacks: readonly StackData[]): (id: number | undefined) => FrameData[] {
  const waiters = new Map<number, StackData[]>();
  for (const stack of stacks) for (const id of stack.leaf?.waitsOn ?? []) pushTo(waiters, id, stack);
  return (id) => {
    const family = [
      ...reach(new Set(stacks.filter((stack) => stack.id === id)), (stack) => waiters.get(stack.id) ?? []),
    ];
    return [
      ...family.map(({ frames }) => significantFrames(frames)),
      ...family.flatMap(({ leaf, origin }) => [leaf?.origin ?? [], origin]),
    ]
      .flatMap((frames) => frames.toReversed())
      .filter((frame) => isUserFrame(frame) && frame.line !== null);
  };
}

function pathBelow(folder: string, file: string): string | undefined {
  const path = relative(folder, file);
  const parts = path.split(sep);
  // A source map may name a file by a URL. On Windows, a path to another drive stays absolute.
  return isAbsolute(file) && !isAbsolute(path) && parts[0] !== '..' ? parts.join('/') : undefined;
}

/** GitHub's escaping: `%`, CR and LF everywhere, and in a property also the `:` and `,` that would end it. */
function commandOf(name: string, properties: Readonly<Record<string, string>>, message: string): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${key}=${value.replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${name} ${pairs.join(',')}::${escapeCommands(message).replace(/[%\r\n]/g, encodeURIComponent)}`;
}
