import { spawnSync } from 'node:child_process';
import { AttachError } from '../errors.js';
import { checkReachable, loopbackFor, notNode, type Listener, type Target } from './target.js';

/** Asks the system's own commands, where there is no `/proc`. Throws unless the program is called node. */
export function portableTarget(pid: number): Target {
  const isWindows = process.platform === 'win32';
  // `ucomm` is the name of the executable, which `process.title` does not change.
  const program = isWindows
    ? (/^"([^"]*)"/.exec(run('tasklist', '/FI', `PID eq ${pid}`, '/FO', 'CSV', '/NH'))?.[1] ?? '')
    : run('ps', '-o', 'ucomm=', '-p', String(pid)).trim();
  if (!/^node(js)?(\.exe)?$/i.test(program)) throw notNode(pid, program || 'a program whose name is unknown');
  return {
    pid,
    ownPid: pid,
    flags: isWindows ? [] : run('ps', '-ww', '-o', 'args=', '-p', String(pid)).trim().split(/\s+/),
    catchesSignal: () => true,
    isAlive: () => isAlive(pid),
    isRunning: () => false,
    listeners: () =>
      isWindows
        ? listenersIn(
            run('netstat', '-ano'),
            new RegExp(`^\\s*TCP\\s+(\\S+):(\\d+)\\s+\\S+:0\\s.*\\s${pid}\\s*$`, 'gm'),
          )
        : listenersIn(run('lsof', '-nP', '-a', '-p', String(pid), '-iTCP', '-sTCP:LISTEN', '-Fn'), /^n(.+):(\d+)$/gm),
    isTaken: () => false,
  };
}

function listenersIn(output: string, row: RegExp): Listener[] {
  return Array.from(output.matchAll(row), ([, address = '', port]) => ({
    host: loopbackFor(address.replace(/^\[|\]$/g, '')),
    port: Number(port),
    loop: 'unknown',
  }));
}

function isAlive(pid: number): boolean {
  try {
    checkReachable(pid);
    return true;
  } catch {
    return false;
  }
}

function run(command: string, ...args: string[]): string {
  const { stdout, error } = spawnSync(command, args, { encoding: 'utf8', windowsHide: true });
  if (error) throw new AttachError(`attach needs ${command} on this system, and could not run it: ${error.message}`);
  return stdout;
}
