import { extname, resolve } from 'node:path';
import { isMainThread, threadId } from 'node:worker_threads';
import { entryScript } from '../engine/entry-script.js';
import type { Settings } from '../host/settings.js';
import type { Dump } from '../model/dump.js';
import { isHint } from '../model/finding.js';
import { strictCode, type Outlet } from '../output/outlet.js';
import { printDump } from '../output/print.js';
import { endedWell, relevantProcesses } from '../output/relevance.js';
import { checkWritable, descriptorOf } from '../output/write-output.js';
import { blankDump } from '../threads/blank-dump.js';

/** The outlet of a process that prints its own dumps. Throws when the file that the settings name can't be written. */
export function openDestination(settings: Settings): Outlet {
  const { output, isOwed } = claim(settings.output);
  let hasPrinted = false;
  let failsStrict = false;
  const print = (dump: Dump): void => {
    hasPrinted = true;
    failsStrict ||= !dump.findings.every(isHint);
    const time = dump.process.takenAt.replace(/[-:]/g, '');
    printDump(dump, { ...settings, output: output?.replaceAll('{time}', time) });
  };
  return {
    deliver(dump) {
      const isNoise = dump.process.reason === 'exit' ? !relevantProcesses([dump])[0] : !output && endedWell(dump);
      if (!isNoise || settings.contents.all) print(dump);
    },
    close() {
      // A file from an earlier run would pass for this one's.
      if (isOwed && !hasPrinted) print(blankDump({ reason: 'exit', script: entryScript() }));
      if (settings.strict && failsStrict && isMainThread) process.exitCode = strictCode(Number(process.exitCode ?? 0));
    },
  };
}

/** Children and workers inherit the variable that names the file, so all but the first put their ids into the name. */
function claim(name: string | undefined): { output: string | undefined; isOwed: boolean } {
  if (name === undefined || descriptorOf(name) !== undefined) return { output: name, isOwed: false };
  const isFirst = isMainThread && process.env.TASKSCOPE_OUTPUT_TAKEN !== name;
  if (isFirst) process.env.TASKSCOPE_OUTPUT_TAKEN = name;
  const ids = isFirst || name.includes('{pid}') ? [] : [process.pid];
  if (!isMainThread) ids.push(threadId);
  const path = resolve(name.replaceAll('{pid}', String(process.pid)));
  const extension = extname(path);
  const output = [path.slice(0, path.length - extension.length), ...ids].join('.') + extension;
  if (isFirst) checkWritable(output);
  return { output, isOwed: isFirst && !/\{(pid|time)\}/.test(name) };
}
