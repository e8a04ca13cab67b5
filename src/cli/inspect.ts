import { escapeText } from '../format/escape.js';
import { CommandError, UsageError } from '../host/command-error.js';
import { describeMember, describeModule, type Description } from '../inspect/describe.js';
import { InspectError } from '../inspect/error.js';
import { parseArguments } from './arguments.js';
import { showHelp } from './command.js';
import { loadModule } from './load-module.js';

const HELP = `Prints the source of a module, or of a function or class that it exports.

Usage:
  taskscope inspect MODULE[:NAME] [--details]

  MODULE      a file, a package or node:NAME, found from the working folder
  NAME        an export, or a path into one such as Pool.prototype.acquire
  --details   print the file, line, kind and signature instead

This runs the module, as importing it does. Inspect only code that you trust.
What the module prints goes to standard error.
`;

/** Runs `taskscope inspect`. */
export async function main(args: readonly string[]): Promise<number> {
  const { values, positionals } = parseArguments('inspect', args, {
    details: { type: 'boolean', short: 'd' },
    help: { type: 'boolean', short: 'h' },
  });
  if (values.help) return showHelp(HELP);
  const [target] = positionals;
  if (!target || positionals.length > 1)
    throw new UsageError(
      `expected one MODULE[:NAME], got ${target ? positionals.length : 'none'}. See taskscope inspect --help.`,
    );

  const { specifier, name } = splitTarget(target);
  const print = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    const { file, exports } = await loadModule(specifier);
    const description = name === undefined ? describeModule(file) : describeMember(exports, name);
    const lines = values.details ? detailsOf(description) : description.lines;
    await new Promise((resolve) => print(lines.map((line) => `${printable(line)}\n`).join(''), resolve));
    return 0;
  } catch (error) {
    throw error instanceof InspectError ? new CommandError(`${target}: ${error.message}`) : error;
  } finally {
    // The module may have left a server or a timer behind.
    setImmediate(() => process.stderr.write('', () => process.exit()));
  }
}

// The colon of `node:fs`, `file:///app.js` or `C:\\app.js` starts no name.
function splitTarget(target: string): { specifier: string; name?: string } {
  const [, specifier, name] = /^(?!node:[^:]*$)(.*):([^:/\\]*)$/.exec(target) ?? [];
  if (specifier === undefined) return { specifier: target };
  if (!specifier || !name) throw new UsageError(`expected MODULE:NAME, got ${JSON.stringify(target)}`);
  return { specifier, name };
}

function detailsOf({ details }: Description): string[] {
  return Object.entries(details)
    .filter(([, value]) => value !== null)
    .map(([label, value]) => `${`${label}:`.padEnd(11)}${String(value).replace(/\s*\n\s*/g, ' ')}`);
}

function printable(line: string): string {
  return line.replace(/[^\t]+/g, (text) => escapeText(text));
}
