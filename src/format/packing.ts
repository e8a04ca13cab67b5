/** A primitive, or the index of an earlier row. */
type Cell = string | number | boolean | null | readonly [row: number];

/** The members of an array, or the values of an object after the row that lists its keys. */
type Row = readonly [keys: number | null, ...members: Cell[]];

/** Plain data as a table, the whole in its last row. */
export type Packed = readonly Row[];

/**
 * Stores equal parts of plain data once. The thousands of stacks of a busy program have only a few different frames
 * among them, so this is many times smaller than their JSON.
 */
export function pack(data: object): Packed {
  const rows: Row[] = [];
  const indexes = new Map<string, number>();
  const known = new Map<object, number>();
  const cellOf = (value: unknown): Cell => (isObject(value) ? [known.get(value)!] : (value as Cell));
  const rowOf = (value: object): Row => {
    if (Array.isArray(value)) return [null, ...value.map(cellOf)];
    const entries = Object.entries(value).filter(([, member]) => member !== undefined);
    return [add([null, ...entries.map(([key]) => key)]), ...entries.map(([, member]) => cellOf(member))];
  };
  const add = (row: Row): number => {
    const text = JSON.stringify(row);
    if (!indexes.has(text)) indexes.set(text, rows.push(row) - 1);
    return indexes.get(text)!;
  };
  // Members come before what holds them. A saved dump may nest too deep for a recursion.
  const pending = [data];
  for (let value = pending.at(-1); value; value = pending.at(-1)) {
    const { length } = pending;
    for (const member of Object.values(value)) if (isObject(member) && !known.has(member)) pending.push(member);
    if (pending.length === length) known.set(pending.pop()!, add(rowOf(value)));
  }
  return rows;
}

/** The data again. Parts that were equal are now one object. */
export function unpack(rows: Packed): unknown {
  const values: unknown[] = [];
  for (const [keys, ...cells] of rows) {
    const members = cells.map((cell) => (isObject(cell) ? values[cell[0]] : cell));
    const names = keys === null ? null : (values[keys] as string[]);
    values.push(names ? Object.fromEntries(names.map((name, index) => [name, members[index]])) : members);
  }
  return values.at(-1);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
