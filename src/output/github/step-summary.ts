import { appendFileSync, statSync } from 'node:fs';
import { render } from '../../format/render.js';
import { formatCount } from '../../format/quantities.js';
import type { Dump } from '../../model/dump.js';
import type { FormatOptions } from '../../model/options.js';
import { explained } from '../output-error.js';
import { renderNamed } from '../print.js';

/** GitHub drops a step's whole summary if it is larger than 1 MiB. The rest of that is left for other writers. */
const MOST_BYTES = 768 * 1024;
/** For the heading, and the line that says what was cut. */
const OWN_BYTES = 200;

/** Adds the tree of the dumps to the Markdown file of a step's summary, or as much of it as fits. */
export function addToSummary(path: string, dumps: readonly Dump[], options: FormatOptions): void {
  const plain = { ...options, color: false, links: false };
  const tree = String(dumps.length === 1 ? renderNamed(dumps[0]!, 'tree', plain) : render(dumps, 'tree', plain));
  // Nothing in a fenced block is markup, and only a fence as long as its own can end it.
  const longest = (tree.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2);
  const fence = '`'.repeat(longest + 1);
  const heading = dumps.some(({ process }) => process.reason === 'timeout') ? 'taskscope: timed out' : 'taskscope';
  try {
    const used = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    const lines = tree.trimEnd().split('\n');
    const kept = linesWithin(lines, MOST_BYTES - used - OWN_BYTES - 2 * fence.length);
    if (kept.length === 0) return;
    const rest = lines.length - kept.length;
    const cut = rest > 0 ? `\n${formatCount(rest, 'more line')} did not fit in the summary.\n` : '';
    appendFileSync(path, `\n\n### ${heading}\n\n${fence}text\n${kept.join('\n')}\n${fence}\n${cut}`);
  } catch (cause) {
    throw explained(path, cause);
  }
}

function linesWithin(lines: readonly string[], bytes: number): readonly string[] {
  let room = bytes;
  const end = lines.findIndex((line) => (room -= Buffer.byteLength(line) + 1) < 0);
  return end < 0 ? lines : lines.slice(0, end);
}
