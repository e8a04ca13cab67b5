/** The name that a word is the start of, or that a slip or two of the finger makes of it. */
export function nearestOf(word: string, names: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  const near = names
    .map((name) => ({ name, distance: typed && name.startsWith(typed) ? 0 : editDistance(typed, name) }))
    .filter(({ name, distance }) => distance <= Math.ceil(name.length / 4));
  return near.sort((a, b) => a.distance - b.distance)[0]?.name;
}

/** Two letters that have changed places count as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const isSwapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replaced = isSwapped ? rows[i - 2]![j - 2]! + 1 : above[j - 1]! + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min(above[j]! + 1, row[j - 1]! + 1, replaced));
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}
