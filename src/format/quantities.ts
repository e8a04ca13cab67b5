/** `12,000`. `toLocaleString` would load ICU's data, which a report at exit should not wait for. */
export function formatNumber(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 task`, `12,000 tasks`. */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** `40 ms`, `1.9 s`, `58 s`, `3 min 20 s`, `2 h 5 min`, `3 d 4 h`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.max(0, Math.round(ms))} ms`;
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return twoUnits(seconds, 60, 'min', 's');
  if (seconds < 86_400) return twoUnits(Math.floor(seconds / 60), 60, 'h', 'min');
  return twoUnits(Math.floor(seconds / 3600), 24, 'd', 'h');
}

/** `2 s`, or `2 s to 5 s`. There must be a value. */
export function formatRange(values: readonly number[], format: (value: number) => string): string {
  const least = format(values.reduce((a, b) => Math.min(a, b)));
  const most = format(values.reduce((a, b) => Math.max(a, b)));
  return least === most ? most : `${least} to ${most}`;
}

/** How often each value occurs, the most common first. */
export function tally<T>(values: Iterable<T>): [value: T, count: number][] {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

/** The most common of the values, and how many others there are: `a, b, c and 7 more`. */
export function formatSome(values: Iterable<string>, separator = ', ', limit = 3): string {
  const distinct = tally(values);
  const shown = distinct.slice(0, distinct.length === limit + 1 ? undefined : limit).map(([value]) => value);
  const rest = distinct.length - shown.length;
  return shown.join(separator) + (rest > 0 ? ` and ${formatNumber(rest)} more` : '');
}

function twoUnits(amount: number, ratio: number, large: string, small: string): string {
  const rest = amount % ratio;
  return `${Math.floor(amount / ratio)} ${large}${rest > 0 ? ` ${rest} ${small}` : ''}`;
}

/** `1st`, `22nd` or `1,013th`. */
export function formatOrdinal(position: number): string {
  const isTeen = Math.floor(position / 10) % 10 === 1;
  return formatNumber(position) + ((!isTeen && ['st', 'nd', 'rd'][(position % 10) - 1]) || 'th');
}

/** `in 58 s`, or `due now`. */
export function formatWhen(msLeft: number): string {
  return msLeft > 0 ? `in ${formatDuration(msLeft)}` : 'due now';
}

/** `a Pool`, `an Agent` or `an RTTPinger`. */
export function withArticle(noun: string): string {
  return `${/^(?:[AEIOaeio]|[FHLMNRSX][A-Z]|Un(?!i)|Up)/.test(noun) ? 'an' : 'a'} ${noun}`;
}

/** Such as `106 MiB`. */
export function formatBytes(bytes: number): string {
  return `${formatNumber(Math.round(bytes / 2 ** 20))} MiB`;
}
