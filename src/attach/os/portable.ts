import { spawnSync } from 'node:child_process';
import { CommandError } from '../../host/command-error.js';
import { isAlive } from '../../host/processes.js';
import { orElse } from '../../model/or-else.js';
import { NotNodeError, type Launch, type Listener, type Target } from './target.js';

/** Asks the system's own commands, where there is no `/proc`. Throws unless the program is called node. */
export function portableTarget(pid: number): Target {
  const isWindows = process.platform === 'win32';
  // `ucomm` is the name of the executable, which `process.title` does not change.
  const program = isWindows
    ? (/^"([^"]*)"/.exec(run('tasklist', '/FI', `PID eq ${pid}`, '/FO', 'CSV', '/NH'))?.[1] ?? '')
    : run('ps', '-o', 'ucomm=', '-p', String(pid)).trim();
  if (!/^node(js)?(\.exe)?$/i.test(program)) {
    throw new NotNodeError(`process ${pid} is not called node${program && ` but ${program}`}, so it was left alone`);
  }
  return {
    pid,
    ownPid: pid,
    launch: isWindows ? launchOnWindows(pid) : launchByPs(pid),
    isStopped: false,
    whyNoAnswer: undefined,
    root: undefined,
    catchesSignal: () => true,
    isAlive: () => isAlive(pid),
    isRunning: () => false,
    listeners: (child) => listenersOf(child ?? pid),
    inspectorIds: () => [],
    isTaken: (port) => listenersOf().some((listener) => listener.port === port),
  };
}

/** `ps` joins the arguments with spaces, and with `-E` puts the environment after them. */
function launchByPs(pid: number): Launch {
  const command = run('ps', '-ww', '-o', 'args=', '-p', String(pid)).trim();
  const variables = attempt('ps', '-wwE', '-o', 'args=', '-p', String(pid)).trim().slice(command.length);
  return {
    args: command.split(/\s+/).slice(1),
    nodeOptions: / NODE_OPTIONS=(.*?)(?= \w+=|$)/s.exec(variables)?.[1],
    cwd: /^n(\/.*)/m.exec(attempt('lsof', '-a', '-p', String(pid), '-d', 'cwd', '-Fn'))?.[1],
  };
}

function launchOnWindows(pid: number): Launch {
  const query = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CommandLine`;
  const words = attempt('powershell', '-NoProfile', '-Command', query).match(/(?:"[^"]*"|[^\s"])+/g) ?? [];
  return { args: words.slice(1).map((word) => word.replaceAll('"', '')), nodeOptions: undefined, cwd: undefined };
}

/** Those of every process, when none is named. */
function listenersOf(pid?: number): Listener[] {
  const rows =
    process.platform === 'win32'
      ? run('netstat', '-ano').matchAll(
          new RegExp(`^\\s*TCP\\s+(\\S+):(\\d+)\\s+\\S+:0\\s.*\\s${pid ?? '\\d+'}\\s*$`, 'gm'),
        )
      : run('lsof', '-nP', '-a', ...(pid ? ['-p', String(pid)] : []), '-iTCP', '-sTCP:LISTEN', '-Fn').matchAll(
          /^n(.+):(\d+)$/gm,
        );
  return Array.from(rows, ([, address = '', port]) => ({
    address: address === '*' ? '0.0.0.0' : address.replace(/^\[|\]$/g, ''),
    port: Number(port),
    loop: 'unknown',
  }));
}

function run(command: string, ...args: string[]): string {
  const { stdout, error } = spawnSync(command, args, { encoding: 'utf8', windowsHide: true });
  if (error) throw new CommandError(`attach needs ${command} on this system, and could not run it: ${error.message}`);
  return stdout;
}

/** For what we can do without. */
function attempt(command: string, ...args: string[]): string {
  return orElse(() => run(command, ...args), '');
}
