import { basename } from 'node:path';
import { formatBytes, formatDuration } from '../format/quantities.js';
import { CommandError } from '../host/command-error.js';
import { allProcesses, descendantsOf } from '../host/processes.js';
import { scriptOf } from './flags.js';
import { servingWorkersOf } from './memory/cluster.js';
import { findTarget, nodeAmong } from './os/find.js';
import { NotNodeError, type Target } from './os/target.js';

const HEADINGS = ['PID', 'SCRIPT', 'AGE', 'MEMORY', 'PORTS'];

/** The Node processes that serve a port. A cluster's primary only hands the connections on, so its workers are meant. */
export async function pidsOnPort(port: number): Promise<number[]> {
  const listening = nodeAmong(allProcesses()).filter((target) => portsOf(target).includes(port));
  if (listening.length === 0)
    throw new CommandError(`no Node process that we may read listens on port ${port}\n${processTable()}`);
  const found = new Set<number>();
  for (const target of listening) {
    const workers = await servingWorkersOf(target, nodeAmong(descendantsOf([target.pid])), port);
    for (const { pid } of workers.length > 0 ? workers : [target]) found.add(pid);
  }
  return [...found];
}

/** The Node processes that are among these or below them. */
export function withSubprocesses(pids: readonly number[]): number[] {
  const own = pids.filter((pid) => {
    try {
      return findTarget(pid);
    } catch (error) {
      if (error instanceof NotNodeError) return false;
      throw error;
    }
  });
  const all = [...own, ...nodeAmong(descendantsOf(pids)).map(({ pid }) => pid)];
  if (all.length === 0)
    throw new CommandError(`process ${pids.join(', ')} is not Node, and has no Node process below it`);
  return all;
}

/** The Node processes that we may read. Their arguments are left out, since they may be secrets. */
export function processTable(): string {
  const rows = nodeAmong(allProcesses()).map((target) => {
    const { pid, launch, ageMs, residentBytes } = target;
    const [age, memory] = [ageMs && formatDuration(ageMs), residentBytes && formatBytes(residentBytes)];
    return [pid, basename(scriptOf(launch) ?? ''), age, memory, portsOf(target).join(', ')].map((cell) =>
      String(cell || '-'),
    );
  });
  if (rows.length === 0) return 'No other Node process is running.';
  const widths = HEADINGS.map((heading, column) => Math.max(heading.length, ...rows.map((row) => row[column]!.length)));
  return [HEADINGS, ...rows]
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function portsOf(target: Target): number[] {
  return [...new Set(target.listeners().map(({ port }) => port))];
}
