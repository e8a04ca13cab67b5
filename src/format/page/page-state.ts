/** What the reader has chosen to see. It is kept after the `#` of the address, which a reload and Back restore. */
export interface PageState {
  readonly query: string;
  /** Whether every frame is shown, and not only the reader's own code. */
  readonly showsAll: boolean;
  /** By the index of a dump, the id of the box that its flame graph is zoomed to. */
  readonly zooms: ReadonlyMap<number, string>;
}

export function readState(showsAllAtFirst: boolean): PageState {
  const fields = new URLSearchParams(location.hash.slice(1));
  const zooms = fields.getAll('zoom').map((zoom) => zoom.split('-'));
  return {
    query: fields.get('q') ?? '',
    showsAll: fields.has('all') ? fields.get('all') === '1' : showsAllAtFirst,
    zooms: new Map(zooms.map(([index, id = '']) => [Number(index), id])),
  };
}

/** `push` makes a step that Back undoes, and `replace` amends the last one. */
export function saveState({ query, showsAll, zooms }: PageState, how: 'push' | 'replace'): void {
  const fields = new URLSearchParams({ ...(query && { q: query }), all: showsAll ? '1' : '0' });
  for (const [index, id] of zooms) fields.append('zoom', `${index}-${id}`);
  try {
    history[`${how}State`](null, '', `#${fields}`);
  } catch {
    // A sandboxed frame may have no history of its own. The page works without one.
  }
}
