import { parseArgs, type ParseArgsConfig } from 'node:util';
import { FORMATS } from '../format/names.js';
import { UsageError } from '../host/command-error.js';

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Known extends Options> = ReturnType<typeof parseArgs<{ options: Known; allowPositionals: true }>>;

/** `parseArgs` with our own errors. Node's speak of its API, and suggest a use of `--` that `run` has another meaning for. */
export function parseArguments<Known extends Options>(
  command: string,
  args: readonly string[],
  options: Known,
): Parsed<Known> {
  for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue, index } = token;
    if (!Object.hasOwn(options, name)) {
      // `-timeout` is read as seven letters.
      const word = rawName.startsWith('--') ? rawName : args[index]!.replace(/=.*/s, '');
      throw new UsageError(`unknown option ${JSON.stringify(word)}. ${adviceOn(word, command, options)}`);
    }
    if (options[name]!.type === 'boolean') {
      if (value !== undefined) throw new UsageError(`${rawName} takes no value`);
    } else if (value === undefined) throw new UsageError(`${rawName} needs a value`);
    else if (!inlineValue && /^-./.test(value)) {
      throw new UsageError(`${rawName} needs a value, not ${JSON.stringify(value)}`);
    }
  }
  return parseArgs({ args: [...args], options, allowPositionals: true });
}

/** The name that a word is the start of, or that a slip or two of the finger makes of it. */
export function nearestOf(word: string, names: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  const near = names
    .map((name) => ({ name, distance: typed && name.startsWith(typed) ? 0 : editDistance(typed, name) }))
    .filter(({ name, distance }) => distance <= Math.ceil(name.length / 4));
  return near.sort((a, b) => a.distance - b.distance)[0]?.name;
}

function adviceOn(word: string, command: string, options: Options): string {
  if (command === 'run' && process.allowedNodeEnvironmentFlags.has(word)) {
    return `To pass it to Node: taskscope run -- node ${word} ...`;
  }
  const name = word.replace(/^-+/, '');
  if (Object.hasOwn(options, 'format') && FORMATS.some((format) => format === name)) {
    return `Did you mean --format ${name}?`;
  }
  const nearest = nearestOf(name, Object.keys(options));
  return nearest ? `Did you mean --${nearest}?` : `See taskscope ${command} --help.`;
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
