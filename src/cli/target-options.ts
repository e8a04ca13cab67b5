import { pidsOnPort, processTable } from '../attach/choose.js';
import { UsageError } from '../host/command-error.js';

export const PORT_OPTION = { port: { type: 'string' } } as const;
export const PORT_HELP = `  --port N            in place of PID: the process that listens on that port, or the workers that serve it`;

const [MAX_PID, MAX_PORT] = [2 ** 31 - 1, 2 ** 16 - 1];

/** The processes that a command's arguments name: one by its PID, or those that serve a port. */
export async function pidsIn(command: string, words: readonly string[], port: string | undefined): Promise<number[]> {
  if (port !== undefined) {
    if (words.length > 0) throw new UsageError(`${command} expects a PID or --port, got both`);
    if (!isNumberUpTo(port, MAX_PORT))
      throw new UsageError(`--port expects a number from 1 to ${MAX_PORT}, got ${JSON.stringify(port)}`);
    return pidsOnPort(Number(port));
  }
  // To the system, 0 and the negative numbers mean whole groups of processes.
  if (words.length === 1 && isNumberUpTo(words[0]!, MAX_PID)) return [Number(words[0])];
  const got = words.length === 0 ? `none\n${processTable()}` : words.map((each) => JSON.stringify(each)).join(' ');
  throw new UsageError(`${command} expects the PID of one Node process, got ${got}`);
}

function isNumberUpTo(word: string, limit: number): boolean {
  return /^[1-9]\d*$/.test(word) && Number(word) <= limit;
}
