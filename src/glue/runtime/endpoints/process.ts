import { read, readNumber, readObject, readString, streamFlag } from '../internals.js';
import { CHILD } from '../observe/objects.js';
import { endpoint, type Endpoint, type Inventory } from './endpoint.js';
import { STDIO } from './stdio.js';

// Only plain assignments are skipped. After any other, the next word may be a part of its value.
const FIRST_COMMAND =
  /^"?\s*(?:\w+=(?:[\w.,:/@%+=-]|'[^']*'|"[^"\\$`]*")*\s+)*(?:([\w.:/\\+-]+)|"([\w .:/\\+()-]+)")(?=[\s;|&<>"]|$)/;

/** Each child process, and then each of its standard streams. All of them stand for the whole child. */
export function childProcesses(inventory: Inventory): Endpoint[] {
  return inventory.ofType(CHILD).flatMap((resource) => {
    const child = resource.object;
    if (readNumber(child, 'pid') === undefined) return [];
    const name = `child process ${commandOf(child, inventory.locals)}`;
    const facts = { kind: 'process', name, identity: `pid ${readNumber(child, 'pid')}`, state: stateOf(child) };
    const streams = read(child, 'stdio');
    const handles = (Array.isArray(streams) ? streams : []).map((stream) => read(stream, '_handle'));
    const parts = [read(child, '_handle'), ...handles, read(child, '@kChannelHandle')].map((handle) =>
      inventory.of(handle),
    );
    return [
      endpoint(resource, facts, [child], parts),
      ...STDIO.map((role) => {
        const stream = { ...facts, role, name: `${role} of ${name}` };
        return endpoint(resource, stream, [readObject(child, role)], parts);
      }),
    ];
  });
}

function commandOf(child: object | undefined, locals: boolean): string {
  const given = read(child, 'spawnargs');
  const words = (Array.isArray(given) ? given : []).filter((word) => typeof word === 'string');
  if (locals) return words.join(' ');
  const file = baseName(readString(child, 'spawnfile') ?? '');
  // `exec` and `shell: true` hand a whole command line to a shell.
  const isShell = /^(?:(?:ba|da|z|k|a)?sh|cmd(?:\.exe)?)$/i.test(file) && /^[-/]c$/.test(words.at(-2) ?? '');
  const [, plain, quoted] = (isShell && FIRST_COMMAND.exec(words.at(-1)!)) || [];
  return baseName(plain ?? quoted ?? file);
}

function baseName(path: string): string {
  return path.replace(/.*[\\/]/s, '');
}

/** The usual reasons for a child that never ends. */
function stateOf(child: object | undefined): string | undefined {
  const full = STDIO.slice(1).find((role) => {
    const buffer = read(child, role, '_readableState');
    return (readNumber(buffer, 'length') ?? 0) >= (readNumber(buffer, 'highWaterMark') ?? Infinity);
  });
  if (full) return `its ${full} is full and is not being read`;
  if (!read(child, '_handle')) return stateAfterExit(child);
  const isInputOpen = read(child, 'stdin', '_handle') && !streamFlag(read(child, 'stdin'), '_writableState', 'ending');
  return isInputOpen ? 'its stdin is still open' : undefined;
}

/** A child closes when each of its outputs has ended and has been read. */
function stateAfterExit(child: object | undefined): string {
  const open = STDIO.slice(1).filter((role) => read(child, role, '_handle'));
  const unread = open.find((role) => readNumber(child, role, '_readableState', 'length'));
  if (unread) return `it has exited, but its ${unread} has not been read to the end`;
  const isHeld = open.some((role) => !streamFlag(read(child, role), '_readableState', 'ended'));
  return isHeld ? 'it has exited, but another process still has its output open' : 'it has exited';
}
