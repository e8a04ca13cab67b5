import type { Heap } from './heap.js';
import { StringTable } from './string-table.js';
import { damaged, HeapSnapshotError, Tables, type Section } from './tables.js';

const MAX_HEADER_BYTES = 1 << 20;
const [QUOTE, COMMA, COLON, BACKSLASH, SPACE, MINUS, ZERO] = [34, 44, 58, 92, 32, 45, 48];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

/** Reads on from an offset of a chunk, and returns the offset that it reached. */
type State = (chunk: Uint8Array, at: number) => number;

/** Reads the JSON of a heap snapshot, cut into chunks anywhere, straight into typed arrays. */
export class HeapParser {
  readonly #strings = new StringTable();
  readonly #keys = new Set<string>();
  #tables: Tables | undefined;
  #complete = false;
  #state: State = this.#expect((byte) => {
    if (byte !== OPEN_OBJECT) throw new HeapSnapshotError('This is not a heap snapshot: it does not start with "{"');
    return this.#member();
  });

  /** Keeps no reference to the chunk. */
  write(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) at = this.#state(chunk, at);
  }

  end(): Heap {
    if (!this.#complete) throw new HeapSnapshotError('The heap snapshot is truncated: it ends before its last "}"');
    if (!this.#tables) throw new HeapSnapshotError('This is not a heap snapshot: it has no "snapshot" header');
    return this.#tables.finish(this.#strings);
  }

  /** Skips white space, and lets the next byte choose the state. */
  #expect(choose: (byte: number) => State): State {
    return (chunk, at) => {
      if (chunk[at]! > SPACE) this.#state = choose(chunk[at]!);
      return at + 1;
    };
  }

  #member(): State {
    return this.#expect((byte) => {
      if (byte === COMMA) return this.#member();
      if (byte === QUOTE) return this.#json(byte, true, (key) => this.#colon(String(key)));
      if (byte !== CLOSE_OBJECT) throw unexpected(byte);
      this.#complete = true;
      return this.#expect(() => {
        throw damaged('there is more text after its end');
      });
    });
  }

  #colon(key: string): State {
    return this.#expect((byte) => {
      if (byte !== COLON) throw unexpected(byte);
      return this.#expect((first) => this.#value(key, first));
    });
  }

  #value(key: string, first: number): State {
    if (this.#keys.has(key)) throw damaged('it has a section twice');
    if (key === 'snapshot') {
      this.#keys.add(key);
      return this.#json(first, true, (header) => {
        this.#tables = new Tables(header);
        return this.#member();
      });
    }
    if (!this.#tables) throw new HeapSnapshotError('This is not a heap snapshot: it has no "snapshot" header');
    const section = this.#tables.sections.get(key);
    if (!section && key !== 'strings') return this.#json(first, false, () => this.#member());
    if (first !== OPEN_LIST) throw unexpected(first);
    this.#keys.add(key);
    return section ? this.#numbers(section) : this.#stringList();
  }

  /** Reads any one value, whose first byte was just taken. */
  #json(first: number, keep: boolean, next: (value: unknown) => State): State {
    const bytes = [first];
    let inString = first === QUOTE;
    let escaped = false;
    let depth = first === OPEN_LIST || first === OPEN_OBJECT ? 1 : 0;
    const isBare = !inString && depth === 0;
    return (chunk, at) => {
      while (at < chunk.length) {
        const byte = chunk[at]!;
        const endsBare = isBare && (byte === COMMA || byte === CLOSE_OBJECT);
        if (!endsBare) {
          at++;
          if (keep && bytes.push(byte) > MAX_HEADER_BYTES) throw damaged('its header is longer than 1 MB');
          if (escaped) escaped = false;
          else if (byte === QUOTE) inString = !inString;
          else if (inString) escaped = byte === BACKSLASH;
          else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
          else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
          if (isBare || inString || depth > 0) continue;
        }
        this.#state = next(keep ? parseJson(bytes) : undefined);
        break;
      }
      return at;
    };
  }

  #numbers(section: Section): State {
    const row = new Float64Array(section.width);
    const carried = { field: 0, value: -1, isNegative: false };
    return (chunk, at) => {
      let { field, value, isNegative } = carried;
      while (at < chunk.length) {
        const byte = chunk[at++]!;
        const digit = byte - ZERO;
        if (digit >= 0 && digit <= 9) value = value < 0 ? digit : value * 10 + digit;
        else if (byte === COMMA || byte === CLOSE_LIST) {
          if (value >= 0) row[field++] = isNegative ? 0 : value;
          else if (byte === COMMA) throw unexpected(byte);
          value = -1;
          isNegative = false;
          if (field === row.length) {
            section.add(row);
            field = 0;
          }
          if (byte === COMMA) continue;
          if (field !== 0) throw damaged('a list ends in the middle of a row');
          this.#state = this.#member();
          break;
        } else if (byte === MINUS && section.isSigned && value < 0) isNegative = true;
        else if (byte > SPACE) throw unexpected(byte);
      }
      Object.assign(carried, { field, value, isNegative });
      return at;
    };
  }

  #stringList(): State {
    let inString = false;
    let escaped = false;
    return (chunk, at) => {
      while (at < chunk.length) {
        if (!inString) {
          const byte = chunk[at++]!;
          if (byte === QUOTE) inString = true;
          else if (byte === CLOSE_LIST) {
            this.#state = this.#member();
            break;
          } else if (byte !== COMMA && byte > SPACE) throw unexpected(byte);
          continue;
        }
        const from = at;
        for (; at < chunk.length && (escaped || chunk[at] !== QUOTE); at++) {
          escaped = !escaped && chunk[at] === BACKSLASH;
        }
        this.#strings.append(chunk, from, at);
        if (at === chunk.length) break;
        this.#strings.endString();
        inString = false;
        at++;
      }
      return at;
    };
  }
}

function parseJson(bytes: number[]): unknown {
  try {
    return JSON.parse(Buffer.from(bytes).toString());
  } catch {
    throw damaged('it is not valid JSON');
  }
}

function unexpected(byte: number): HeapSnapshotError {
  return damaged(`it has ${JSON.stringify(String.fromCharCode(byte))} where that can't stand`);
}
