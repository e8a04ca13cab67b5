const NUMBERS = 3;
const TEXT_BYTES = 1024;
const [BEAT, DEADLINE, TEXT_LENGTH] = [0, 1, 2];

/** The memory through which a thread that runs tests tells its monitor when to look. Only that thread writes to it. */
export class Board {
  readonly buffer: SharedArrayBuffer;
  readonly #numbers: Float64Array;
  readonly #text: Buffer;

  constructor(buffer = new SharedArrayBuffer(8 * NUMBERS + TEXT_BYTES)) {
    this.buffer = buffer;
    this.#numbers = new Float64Array(buffer, 0, NUMBERS);
    this.#text = Buffer.from(buffer, 8 * NUMBERS);
  }

  /** The `now()` from which a blocked loop is of interest. */
  get deadline(): number {
    return this.#numbers[DEADLINE]!;
  }

  /** What to say at the deadline, if the thread can't be asked. It may be empty. */
  get text(): string {
    return this.#text.toString('utf8', 0, this.#numbers[TEXT_LENGTH]);
  }

  post(deadline: number, text = ''): void {
    this.#numbers[TEXT_LENGTH] = this.#text.write(text);
    this.#numbers[DEADLINE] = deadline;
  }

  /** Shows that the event loop turns. */
  beat(): void {
    this.#numbers[BEAT]!++;
  }
}

/**
 * All that the monitor's thread runs while the tests are well: it calls `onOverdue` while the loop stands still after the
 * deadline. It names nothing outside itself, so that the thread starts from its text and loads no module.
 */
export function watchBoard(buffer: SharedArrayBuffer, periodMs: number, onOverdue: () => Promise<void>): void {
  const numbers = new Float64Array(buffer, 0, 2);
  let lastBeat: number | undefined;
  // Periods are counted, and not the clock, so that a process that was stopped or asleep does not look blocked.
  let stillFor = 0;
  const look = async (): Promise<void> => {
    const [beat, deadline = Infinity] = numbers;
    stillFor = beat === lastBeat ? stillFor + 1 : 0;
    lastBeat = beat;
    if (stillFor >= 3 && process.uptime() * 1000 >= deadline) await onOverdue();
    setTimeout(() => void look(), periodMs);
  };
  void look();
}
