import type { NodeWorker } from 'node:inspector';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { CommandError } from '../host/command-error.js';
import { LATE, within } from '../host/delays.js';
import { Channel, type Message } from '../threads/channel.js';
import { startCleanup } from './cleanup/start.js';
import { HTTP_MS } from './discovery.js';
import { evaluate, evaluation, findBuiltins } from './evaluation.js';
import { hangUp } from './hang-up.js';
import type { Target } from './os/target.js';
import { answerOrTimeout } from './timeout.js';

/** An interrupted snapshot has to run to its end first. */
const CLOSING_MS = 30_000;

/** A WebSocket to a process's inspector, and the channel to its main thread. */
export class Connection {
  readonly main: Channel;
  readonly #socket: WebSocket;
  readonly #port: number;
  readonly #opened: Promise<unknown>;
  readonly #closed: Promise<unknown>;
  #tcp: Socket | undefined;

  constructor(url: string) {
    const socket = new WebSocket(url, { maxPayload: 0, perMessageDeflate: false, handshakeTimeout: HTTP_MS });
    this.#socket = socket;
    this.#port = Number(new URL(url).port);
    this.main = new Channel((command) => socket.readyState === socket.OPEN && socket.send(JSON.stringify(command)));
    this.#opened = new Promise((resolve) => socket.on('open', resolve).on('close', resolve));
    this.#closed = new Promise((resolve) => socket.on('close', resolve));
    socket.on('upgrade', (response) => this.#keep(response.socket));
    socket.on('message', (data: Buffer) => this.main.receive(JSON.parse(data.toString()) as Message));
    // An error is followed by `close`.
    socket.on('error', () => {}).on('close', () => this.main.fail());
    // A process that wants to exit waits for its debuggers to leave.
    this.main.on('NodeRuntime.waitingForDisconnect', () => this.main.fail());
  }

  /** Whether the inspector took the connection. */
  async isAccepted(): Promise<boolean> {
    await this.#opened;
    return this.#socket.readyState === WebSocket.OPEN;
  }

  /** Makes sure that the other end is the target, and that it answers. */
  async confirm(target: Target): Promise<void> {
    const { pid, ownPid } = target;
    await this.#opened;
    this.main.send('NodeRuntime.notifyWhenWaitingForDisconnect', { enabled: true });
    const asked = findBuiltins(this.main).then(() => evaluate<number>(this.main, `require('node:process').pid`));
    const answer = await answerOrTimeout(target, asked);
    if (answer === LATE) {
      throw new CommandError(
        `process ${pid} does not answer. It may be held in native code, such as execSync or an add-on`,
      );
    }
    if (answer === ownPid) return;
    await this.disconnect();
    throw new CommandError(`the inspector that process ${pid} listens on belongs to process ${answer}`);
  }

  /**
   * Closes the inspector's port, once the thread has done what it was last asked, and ends the connection.
   * False when the port is still open after a while.
   */
  async closeInspector(target: Target): Promise<boolean> {
    await this.#opened;
    this.main.send('Runtime.evaluate', evaluation(this.main, `require('node:process')._debugEnd()`));
    await within(CLOSING_MS, this.#closed);
    await this.disconnect();
    const isOpen = (): boolean => target.listeners().some(({ port }) => port === this.#port);
    for (let tries = 0; tries < 20 && isOpen(); tries++) await sleep(10);
    return !isOpen();
  }

  /** V8 resumes a thread when the session that paused it ends. */
  async disconnect(): Promise<void> {
    await this.#opened;
    if (this.#tcp) await hangUp(this.#tcp, () => this.#socket.close());
  }

  /** Shares the socket with a program that outlives us. Windows can't pass one on in this way. */
  #keep(tcp: Socket): void {
    this.#tcp = tcp;
    if (process.platform === 'win32') return;
    const cleanup = startCleanup('close-socket', [], tcp);
    cleanup.stdin?.on('error', () => {});
    this.main.on('NodeWorker.attachedToWorker', ({ sessionId }: NodeWorker.AttachedToWorkerEventDataType) => {
      cleanup.stdin?.write(`${sessionId}\n`);
    });
    // Node stops reading a socket that it gives to a child.
    this.#socket.once('open', () => tcp.resume());
    tcp.once('close', () => cleanup.kill());
  }
}
