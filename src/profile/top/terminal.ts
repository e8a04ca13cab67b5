import { emitKeypressEvents, type Key } from 'node:readline';

/** The second screen, no cursor, and no wrapping: the terminal cuts a long row, whatever the widths of its characters. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';
/** These would end the process with no `exit` event. */
const FATAL = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;

export interface Listener {
  onKey(key: Key): void;
  /** The screen has a new size, or has been cleared. */
  onRedraw(): void;
}

/** The whole screen and the keyboard. They are given back by `close`, and also at an exit, a signal or Ctrl-Z. */
export class Terminal {
  readonly #listener: Listener;
  readonly #subscriptions: [NodeJS.EventEmitter, string, (...args: never[]) => void][];
  #isTaken = false;

  static get isAvailable(): boolean {
    return process.stdout.isTTY && process.stdin.isTTY && process.env['TERM'] !== 'dumb';
  }

  constructor(listener: Listener) {
    this.#listener = listener;
    emitKeypressEvents(process.stdin);
    this.#subscriptions = [
      [process, 'exit', () => this.close()],
      [process, 'SIGTSTP', () => this.#suspend(process.pid)],
      [process.stdout, 'resize', () => listener.onRedraw()],
      [process.stdin, 'keypress', (_: string, key: Key) => this.#onKey(key)],
    ];
    for (const name of FATAL) this.#subscriptions.push([process, name, () => this.#onSignal(name)]);
    for (const [emitter, name, handler] of this.#subscriptions) emitter.prependListener(name, handler as () => void);
    // A terminal that has hung up fails every call.
    process.stdin.on('error', () => {});
    this.#take();
  }

  get rows(): number {
    return process.stdout.rows || 24;
  }

  draw(lines: readonly string[]): void {
    if (!this.#isTaken) return;
    const rows = Array.from({ length: this.rows }, (_, row) => `\x1b[${row + 1}H\x1b[2K${lines[row] ?? ''}`);
    process.stdout.write(rows.join(''));
  }

  close(): void {
    for (const [emitter, name, handler] of this.#subscriptions) emitter.off(name, handler as () => void);
    this.#giveBack();
  }

  #onKey(key: Key): void {
    // In raw mode these make no signal. The terminal would have stopped the whole job, a wrapper such as npx included.
    if (key.ctrl && key.name === 'z') this.#suspend(0);
    else this.#listener.onKey(key);
  }

  #onSignal(name: NodeJS.Signals): void {
    this.close();
    if (process.listenerCount(name) === 0) process.kill(process.pid, name);
  }

  #suspend(pid: number): void {
    const [, name, handler] = this.#subscriptions.find(([, event]) => event === 'SIGTSTP')!;
    this.#giveBack();
    process.off(name, handler as () => void);
    // This returns when the job is continued.
    process.kill(pid, name);
    process.on(name, handler as () => void);
    this.#take();
    this.#listener.onRedraw();
  }

  #take(): void {
    this.#isTaken = true;
    process.stdin.setRawMode(true).resume();
    process.stdout.write(ENTER);
  }

  #giveBack(): void {
    if (!this.#isTaken) return;
    this.#isTaken = false;
    process.stdin.setRawMode(false).pause();
    process.stdout.write(LEAVE);
  }
}
