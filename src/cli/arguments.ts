import { parseArgs, type ParseArgsConfig } from 'node:util';
import { FORMATS } from '../format/names.js';
import { UsageError } from '../host/command-error.js';
import { nearestOf } from '../model/nearest.js';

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
