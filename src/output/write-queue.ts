import { OutputError } from './output-error.js';
import { isPlainFile, writeOutput } from './write-output.js';
import { writeStream } from './write-stream.js';

/** Where a text goes: a path or a file descriptor. */
type Target = string | number;

interface Write {
  readonly target: Target;
  readonly contents: string | Uint8Array;
  readonly onSuccess?: () => void;
  readonly onFailure: (error: OutputError) => void;
}

/**
 * Writes in order, and in the background. A FIFO that nobody opens, or a pipe that nobody empties, must not keep the
 * supervisor from hearing signals or from ending the program.
 */
export class WriteQueue {
  /** Each target has its own queue, so that one that is stuck holds up no other. */
  readonly #queues = new Map<Target, Promise<void>>();
  readonly #unwritten = new Set<Write>();

  send(item: Write): void {
    const { target, contents, onSuccess, onFailure } = item;
    const write = async (): Promise<void> => {
      try {
        if (isPlainFile(target)) writeOutput(target, contents);
        else await writeStream(target, contents);
        onSuccess?.();
      } catch (error) {
        if (!(error instanceof OutputError)) throw error;
        onFailure(error);
      } finally {
        this.#unwritten.delete(item);
      }
    };
    this.#unwritten.add(item);
    this.#queues.set(target, (this.#queues.get(target) ?? Promise.resolve()).then(write));
  }

  /** Settles when all has been written, or has failed. */
  async emptied(): Promise<void> {
    while (this.#unwritten.size > 0) await Promise.all(this.#queues.values());
  }

  /** Fails what is still to be written to `target`. */
  giveUp(target: Target, error: OutputError): void {
    const items = [...this.#unwritten].filter((item) => item.target === target);
    for (const item of items) this.#unwritten.delete(item);
    this.#queues.delete(target);
    for (const { onFailure } of items) onFailure(error);
  }
}
