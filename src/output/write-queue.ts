import { OutputError } from './output-error.js';
import { isPlainFile, writeOutput } from './write-output.js';
import { writeStream } from './write-stream.js';

/** Where a text goes: a path or a file descriptor. */
type Target = string | number;

interface Letter {
  readonly target: Target;
  readonly contents: string | Uint8Array;
  readonly onFailure: (error: OutputError) => void;
}

/**
 * Writes in order, and in the background. A FIFO that nobody opens, or a pipe that nobody empties, must not keep the
 * supervisor from hearing signals or from ending the program.
 */
export class Outbox {
  /** Each target has its own line, so that one that is stuck holds up no other. */
  readonly #lines = new Map<Target, Promise<void>>();
  readonly #unsent = new Set<Letter>();

  send(letter: Letter): void {
    const { target, contents, onFailure } = letter;
    const write = async (): Promise<void> => {
      try {
        if (isPlainFile(target)) writeOutput(target, contents);
        else await writeStream(target, contents);
      } catch (error) {
        if (!(error instanceof OutputError)) throw error;
        onFailure(error);
      } finally {
        this.#unsent.delete(letter);
      }
    };
    this.#unsent.add(letter);
    this.#lines.set(target, (this.#lines.get(target) ?? Promise.resolve()).then(write));
  }

  /** Settles when all has been written, or has failed. */
  async emptied(): Promise<void> {
    while (this.#unsent.size > 0) await Promise.all(this.#lines.values());
  }

  /** Fails what is still to be written to `target`. */
  giveUp(target: Target, error: OutputError): void {
    const letters = [...this.#unsent].filter((letter) => letter.target === target);
    for (const letter of letters) this.#unsent.delete(letter);
    this.#lines.delete(target);
    for (const { onFailure } of letters) onFailure(error);
  }
}
