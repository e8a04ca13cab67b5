/** What V8 does not export of one of its versions. Each offset is in bytes. */
export interface Learnt {
  /** `heap` and `size` are in the metadata that the page points to at `metadata`, or without that in the page itself. */
  readonly page: { readonly metadata: number | null } & Numbers<'flags' | 'heap' | 'size' | 'toSpace' | 'fromSpace'>;
  readonly heap: Numbers<'state' | 'collections' | 'fullCollections'>;
  /** The frame from which JavaScript last called C++, and where the outermost JavaScript frame lies. */
  readonly isolate: Numbers<'exitFrame' | 'entryStack'>;
  readonly types: Numbers<'generator' | 'ephemerons' | 'orderedSet' | 'nativeContext'>;
  readonly generator: Numbers<'function' | 'context' | 'receiver' | 'position' | 'state' | 'registers' | 'promise'>;
  readonly promise: Numbers<'reactions' | 'flags'>;
  /** The handlers and the derived promise follow `next`. */
  readonly reaction: Numbers<'next'>;
  readonly weakCell: Numbers<'target' | 'token'>;
  readonly shared: Numbers<'builtin'>;
  readonly script: Numbers<'lineOffset' | 'columnOffset' | 'sourceUrl'>;
  readonly bytecode: Numbers<'positions'> & {
    /** Whether an entry of the table of positions has two flags beside its offset, and not one in the sign. */
    readonly hasFlagsInOffsets: boolean;
    /** The length of each instruction by its opcode, one digit in base 36 each, for each width of operands. */
    readonly sizes: readonly string[];
  };
  /** The id of each built-in, less that of `Promise.prototype.then`. Options of the build move them all alike. */
  readonly builtins: Readonly<Record<string, number>>;
}

type Numbers<Key extends string> = Readonly<Record<Key, number>>;
