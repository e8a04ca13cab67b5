import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lineOf, startNode, writeFiles } from '../support/program.mjs';

const PRELUDE = `import { setTimeout as sleep } from 'node:timers/promises';
const ready = () => console.log('ready');
process.stdin.resume();
`;

/** Starts a program, and waits until it has called `ready()`. */
export async function startProgram(body, { flags = [], files } = {}) {
  const source = PRELUDE + body;
  const cwd = writeFiles({ ...files, 'app.mjs': source });
  const target = startNode([...flags, 'app.mjs'], { cwd });
  await target.printed(/ready/);
  const [pid, file] = [String(target.child.pid), join(cwd, 'app.mjs')];
  return { ...target, pid, cwd, file, line: (label) => lineOf(source, label) };
}

/** Waits until a recorder has read far more than its start-up and one look take. It prints nothing before its end. */
export async function untilReading(pid) {
  const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);
  while (bytesRead() < 60e6) await sleep(50);
}
