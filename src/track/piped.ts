const MAX_STREAMS = 100;

/**
 * The latest sources of a `pipe()`. Nothing refers to a stalled `a.pipe(b).on('finish', resolve)`, so the collection
 * before a heap snapshot would take the streams whose state tells why it stalled.
 */
export class PipedStreams {
  readonly #latest: WeakRef<object>[] = [];
  readonly #seen = new WeakSet<object>();
  #count = 0;

  /** `pipe()` starts the flow in a tick, which is given the source and its state. */
  noteTick({ callback }: { readonly callback?: unknown }, args: readonly unknown[]): void {
    if (args.length !== 2 || typeof callback !== 'function' || callback.name !== 'resume_') return;
    const [stream, state] = args;
    const { pipes } = (state ?? {}) as { readonly pipes?: unknown };
    if (!pipes || (Array.isArray(pipes) && pipes.length === 0)) return;
    if (typeof stream !== 'object' || stream === null || this.#seen.has(stream)) return;
    this.#seen.add(stream);
    this.#latest[this.#count++ % MAX_STREAMS] = new WeakRef(stream);
  }

  /** V8 keeps the target of a WeakRef that was read, for the rest of the job. */
  keep(): void {
    for (const stream of this.#latest) stream.deref();
  }
}
