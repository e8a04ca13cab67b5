import { createReadStream, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { checkSize, readDumps } from '../format/read-dump.js';
import { CommandError } from '../host/command-error.js';
import type { Dump } from '../model/dump.js';
import type { SnapshotOptions } from '../model/options.js';
import { parseArguments } from './arguments.js';
import { OUTPUT_OPTIONS, type OutputValues } from './output-options.js';

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOENT: 'no such file',
};

/** The command line of a command that reads files and prints what is in them. */
export function parseFileArgs(
  command: string,
  args: readonly string[],
): {
  values: OutputValues & { help?: boolean };
  positionals: string[];
} {
  const options = { ...OUTPUT_OPTIONS, help: { type: 'boolean', short: 'h' } } as const;
  return parseArguments(command, args, options);
}

/** The dumps in a file that the user named, or on stdin for `-`. A failure is one line that names the file. */
export async function dumpsInFile(path: string, options: SnapshotOptions): Promise<Dump[]> {
  try {
    if (path === '-') return readDumps(await readAll(process.stdin));
    const stats = statSync(path);
    // A pipe can be read only once, so there is no looking ahead in it.
    if (stats.isFile() && (await isHeapSnapshot(path))) {
      const { dumpOfHeapSnapshot } = await import('../api/heap-file.js');
      return [dumpOfHeapSnapshot(path, options)];
    }
    checkSize(stats.size);
    return readDumps(await readAll(createReadStream(path)));
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new CommandError(`${path === '-' ? 'stdin' : path}: ${CAUSES[code] ?? message}`, { cause });
  }
}

async function isHeapSnapshot(path: string): Promise<boolean> {
  const start = await readAll(createReadStream(path, { end: 255 }));
  // Dropping all but visible ASCII sees through a byte-order mark, UTF-16 and indentation.
  const text = start.toString('latin1').replace(/[^!-~]/g, '');
  return text.startsWith('{"snapshot":{');
}

async function readAll(stream: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    checkSize((size += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
