import { CHILD } from '../../../model/resource-types.js';
import type { Value } from '../../../model/value.js';
import { objectsIn, streamFlag } from '../internals.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { STDIO } from './stdio.js';

// Only plain assignments are skipped. After any other, the next word may be a part of its value.
const FIRST_COMMAND =
  /^"?\s*(?:\w+=(?:[\w.,:/@%+=-]|'[^']*'|"[^"\\$`]*")*\s+)*(?:([\w.:/\\+-]+)|"([\w .:/\\+()-]+)")(?=[\s;|&<>"]|$)/;

/** Each child process, and then each of its standard streams. All of them stand for the whole child. */
export function childProcesses(inventory: Inventory): Endpoint[] {
  return inventory.ofType(CHILD).flatMap((resource) => {
    const child = resource.value;
    // One that could not be started has no pid. A saved snapshot may have no numbers.
    if (!child || child.read('pid').state === 'absent') return [];
    const pid = child.number('pid');
    const name = `child process ${commandOf(child, inventory.locals)}`;
    const facts = {
      kind: 'process',
      name,
      identity: pid === undefined ? undefined : `pid ${pid}`,
      state: stateOf(child),
    };
    const handles = [child, ...objectsIn(child.object('stdio'))].map((owner) => owner.object('_handle'));
    const parts = [...handles, child.object('@kChannelHandle')].map((handle) => inventory.of(handle));
    return [
      endpoint(resource, facts, [child], parts),
      ...STDIO.map((role) => {
        const stream = { ...facts, role, name: `${role} of ${name}` };
        return endpoint(resource, stream, [child.object(role)], parts);
      }),
    ];
  });
}

/** `child process cat (pid 12)`, also for one that has closed. */
export function childTitle(child: Value, locals: boolean): string {
  const pid = child.number('pid');
  return `child process ${commandOf(child, locals)}${pid === undefined ? '' : ` (pid ${pid})`}`;
}

/** `stdout` or `stderr`, if Node has stopped reading that pipe because the program takes nothing out of it. */
export function fullOutputOf(child: Value): string | undefined {
  return STDIO.slice(1).find((role) => {
    const buffer = child.object(role, '_readableState');
    return (buffer?.number('length') ?? 0) >= (buffer?.number('highWaterMark') ?? Infinity);
  });
}

function commandOf(child: Value, locals: boolean): string {
  const words = (child.object('spawnargs')?.members() ?? []).filter((word) => typeof word === 'string');
  if (locals) return words.join(' ');
  const file = baseName(child.string('spawnfile') ?? '');
  // `exec` and `shell: true` hand a whole command line to a shell.
  const isShell = /^(?:(?:ba|da|z|k|a)?sh|cmd(?:\.exe)?)$/i.test(file) && /^[-/]c$/.test(words.at(-2) ?? '');
  const [, plain, quoted] = (isShell && FIRST_COMMAND.exec(words.at(-1)!)) || [];
  return baseName(plain ?? quoted ?? file);
}

function baseName(path: string): string {
  return path.replace(/.*[\\/]/s, '');
}

/** The usual reasons for a child that never ends. */
function stateOf(child: Value): string | undefined {
  const full = fullOutputOf(child);
  if (full) return `its ${full} is full and is not being read`;
  if (!child.object('_handle')) return stateAfterExit(child);
  // A child with a channel gets its work from there.
  if (child.boolean('connected')) return undefined;
  const isInputOpen =
    child.object('stdin', '_handle') && streamFlag(child.object('stdin'), '_writableState', 'ending') === false;
  return isInputOpen ? 'its stdin is still open' : undefined;
}

/** A child closes when each of its outputs has ended and has been read. */
function stateAfterExit(child: Value): string {
  const open = STDIO.slice(1).filter((role) => child.object(role, '_handle'));
  const unread = open.find((role) => child.number(role, '_readableState', 'length'));
  if (unread) return `it has exited, but its ${unread} has not been read to the end`;
  const isHeld = open.some((role) => streamFlag(child.object(role), '_readableState', 'ended') === false);
  return isHeld ? 'it has exited, but another process still has its output open' : 'it has exited';
}
