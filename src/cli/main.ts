#!/usr/bin/env node
import { createRequire } from 'node:module';
import { CommandError, UsageError } from '../host/command-error.js';
import { nearestOf } from '../model/nearest.js';
import { showHelp, type Command } from './command.js';

const COMMANDS = ['run', 'attach', 'record', 'top', 'show', 'diff', 'inspect'];

const HELP = `Shows what every async task in a Node.js program is waiting for.

Usage:
  taskscope run [options] app.js [args...]   run a program, and dump it when it hangs
  taskscope run [options] -- npm test        the same for each Node process of a command
  taskscope attach PID                       dump a process that is already running
  taskscope record PID --for 10s             add up where a running process's calls wait
  taskscope top PID                          the same, as a live table
  taskscope show FILE...                     print a saved dump or a .heapsnapshot
  taskscope diff BEFORE AFTER                compare two saved dumps
  taskscope inspect MODULE[:NAME]            describe a module, a class or a function

  taskscope COMMAND --help                   list the options of a command
  taskscope --version

If a script hangs, start with: taskscope run --timeout 5s app.js
`;

// A reader that has seen enough, as in `| head`, is no fault. Any other failure to print is one.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`taskscope: can't write to standard output: ${error.message}\n`);
  process.exit(1);
});
process.stderr.on('error', () => {});

process.exitCode = await dispatch(process.argv.slice(2)).catch(explain);

async function dispatch([name, ...args]: readonly string[]): Promise<number> {
  if (name === undefined) {
    process.stderr.write(HELP);
    return 2;
  }
  if (name === 'help' && args[0] !== undefined) return dispatch([args[0], '--help']);
  if (['help', '--help', '-h'].includes(name)) return showHelp(HELP);
  if (['--version', '-v'].includes(name)) {
    const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
    process.stdout.write(`${version}\n`);
    return 0;
  }
  if (!COMMANDS.includes(name)) {
    const nearest = nearestOf(name, COMMANDS);
    const hint = /\.[cm]?[jt]sx?$/.test(name)
      ? 'To run a program, put "run" before it.'
      : nearest
        ? `Did you mean ${nearest}?`
        : 'See taskscope --help.';
    throw new UsageError(`expected a command (${COMMANDS.join(', ')}), got ${JSON.stringify(name)}. ${hint}`);
  }
  const command = (await import(`./${name}.js`)) as Command;
  return command.main(args);
}

function explain(error: unknown): number {
  if (!(error instanceof CommandError)) throw error;
  // The message can quote a file's name or its contents, which must not drive the terminal.
  const message = error.message.replace(
    /[^\P{Cc}\n]/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
  process.stderr.write(`taskscope: ${message}\n`);
  return error.exitCode;
}
