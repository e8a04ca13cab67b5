import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { pause } from '../host/delays.js';
import { codeOf, explained, isReaderGone } from './output-error.js';

const PAUSE_MS = 2;
const [open, write, close] = [promisify(fs.open), promisify(fs.write), promisify(fs.close)];

/** What `writeOutput` does for a file descriptor, a FIFO or a device, while the event loop goes on. */
export async function writeStream(target: number | string, contents: string | Uint8Array): Promise<void> {
  const bytes = typeof contents === 'string' ? Buffer.from(contents) : contents;
  try {
    const fd = typeof target === 'number' ? target : await open(target, 'w');
    await writeAll(fd, bytes).finally(() => (fd === target ? undefined : close(fd)));
  } catch (error) {
    if (!isReaderGone(error)) throw explained(target, error);
  }
}

async function writeAll(fd: number, bytes: Uint8Array): Promise<void> {
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += (await write(fd, bytes, offset)).bytesWritten;
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      await pause(PAUSE_MS);
    }
  }
}
