import { descriptorsOf, socketsOf, type Socket } from '../../../host/sockets.js';
import type { HandleFacts } from '../../../model/host.js';
import type { GlobalHandle } from '../copy/roots.js';
import type { Objects } from '../objects/objects.js';
import { bytesAt, isAddress, WORD_BYTES, wordAt, wordIn } from '../process/bytes.js';

/** The C++ half of a wrapper has the address of its global handle after that of its methods. */
const OWN_HANDLE = 8;
const OBJECT_HEADER = 3;
const WRAP_BYTES = 1024;
/** `uv_handle_t`, `uv_stream_t` and `uv_udp_t` are a part of libuv's ABI. */
const [UV_LOOP, UV_TYPE, UV_FLAGS, UV_WRITE_QUEUE, UV_STREAM_FD, UV_UDP_FD] = [8, 16, 88, 96, 184, 176];
const [UV_NAMED_PIPE, UV_TCP, UV_TTY, UV_UDP, UV_LAST_TYPE] = [7, 12, 14, 15, 16];
const [UV_CLOSING_OR_CLOSED, UV_REF] = [3, 8];
/** Node's `StreamResource` has its methods and its listener, and then the bytes that it has read and written. */
const [BYTES_READ, BYTES_WRITTEN] = [16, 24];

/** What the C++ halves of a thread's handles and requests say, and what the system says of their sockets. */
export class NativeHandles {
  readonly #objects: Objects;
  readonly #pid: number;
  readonly #environments: readonly number[];
  readonly #handles: ReadonlySet<number>;
  #sockets: ReadonlyMap<number, Socket | undefined> | undefined;

  /** `environments` has the address of each other thread's. */
  constructor(objects: Objects, handles: readonly GlobalHandle[], pid: number, environments: readonly number[]) {
    this.#environments = environments;
    this.#objects = objects;
    this.#pid = pid;
    this.#handles = new Set(handles.map(({ address }) => address));
  }

  factsOf(wrapper: number, isWorker: boolean): HandleFacts {
    const { copy, outside } = this.#objects;
    const count = Math.max(0, this.#objects.wordsOf(wrapper) - OBJECT_HEADER);
    const fields = Array.from({ length: count }, (_, index) => copy.raw(wrapper + OBJECT_HEADER + index));
    const wrap = fields.find((field) => isAddress(field) && this.#handles.has(wordAt(outside, field + OWN_HANDLE)));
    if (wrap === undefined) return { isOpen: false, isReferenced: false };
    const bytes = bytesAt(outside, wrap, WRAP_BYTES + UV_STREAM_FD + 4);
    const common = { isOpen: true, asyncId: asyncIdIn(bytes) };
    if (isWorker) return { ...common, isReferenced: this.#isWorkerReferenced(bytes) };
    const handle = libuvHandleIn(bytes, wrap);
    if (!handle) return common;
    const [type, flags] = [handle.readUInt32LE(UV_TYPE), handle.readUInt32LE(UV_FLAGS)];
    if (flags & UV_CLOSING_OR_CLOSED) return { isOpen: false, isReferenced: false };
    const hasSocket = type === UV_TCP || type === UV_UDP;
    const socket = hasSocket
      ? this.#socketAt(handle.readInt32LE(type === UV_TCP ? UV_STREAM_FD : UV_UDP_FD))
      : undefined;
    const facts = { ...common, isReferenced: (flags & UV_REF) !== 0, local: socket?.local, peer: socket?.peer };
    if (![UV_NAMED_PIPE, UV_TCP, UV_TTY].includes(type)) return facts;
    // The wrapper has a second field that points into the same object, at the part that is a stream.
    const stream = fields.find((field) => field > wrap && field < wrap + WRAP_BYTES);
    const counted = (offset: number): number | undefined => stream && wordIn(bytes, stream - wrap + offset);
    return {
      ...facts,
      unsentBytes: wordIn(handle, UV_WRITE_QUEUE),
      receivedBytes: counted(BYTES_READ),
      sentBytes: counted(BYTES_WRITTEN),
    };
  }

  /** A `Worker` has two booleans, of which the second is the answer, a word of flags, and its thread's `Environment`. */
  #isWorkerReferenced(bytes: Buffer): boolean | undefined {
    const words = Array.from({ length: WRAP_BYTES / WORD_BYTES }, (_, index) => wordIn(bytes, index * WORD_BYTES));
    const index = words.findIndex((word) => this.#environments.includes(word));
    const booleans = index < 2 ? undefined : bytes.readUInt16LE((index - 2) * WORD_BYTES);
    return booleans === 0 ? false : booleans === 0x100 ? true : undefined;
  }

  #socketAt(fd: number): Socket | undefined {
    if (!this.#sockets) {
      const all = new Map(
        [...socketsOf(this.#pid, 'tcp'), ...socketsOf(this.#pid, 'udp')].map((each) => [each.link, each]),
      );
      this.#sockets = new Map(Array.from(descriptorsOf(this.#pid), ([number, link]) => [number, all.get(link)]));
    }
    return this.#sockets.get(fd);
  }
}

/** A libuv handle is a member of the object that it points back to. */
function libuvHandleIn(bytes: Buffer, wrap: number): Buffer | undefined {
  for (let at = 0; at < WRAP_BYTES / 2; at += WORD_BYTES) {
    const type = bytes.readUInt32LE(at + UV_TYPE);
    if (wordIn(bytes, at) === wrap && isAddress(wordIn(bytes, at + UV_LOOP)) && type > 0 && type <= UV_LAST_TYPE)
      return bytes.subarray(at);
  }
  return undefined;
}

/** The first member that is a whole number when read as a double. An address or a flag is next to zero then. */
function asyncIdIn(bytes: Buffer): number | undefined {
  const doubles = Array.from({ length: 12 }, (_, index) => bytes.readDoubleLE(index * WORD_BYTES));
  return doubles.find((value) => Number.isSafeInteger(value) && value > 0);
}
