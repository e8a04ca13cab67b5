import type { Dump } from '../model/dump.js';
import { escapeText } from './escape.js';

/** Input that can't be read as a dump. The message is one line that names the cause. */
export class DumpError extends Error {}

/** Returns the value itself, with any fields that this version does not know, once it is seen to be a sound dump. */
export function checkDump(value: unknown): Dump {
  if (!isRecord(value)) throw new DumpError(`not a taskscope dump: expected an object, but found ${describe(value)}`);
  if ('snapshot' in value && 'nodes' in value) {
    throw new DumpError('not a taskscope dump: it is a heap snapshot, which `taskscope show` reads from a file');
  }
  const { version } = value;
  const looksRight = 'stacks' in value || 'findings' in value || 'process' in value;
  if (typeof version === 'number' && version > 1 && (looksRight || Object.keys(value).length === 1)) {
    throw new DumpError(
      `the dump has version ${version}, which is newer than the version 1 that this taskscope reads; upgrade taskscope`,
    );
  }
  if (!looksRight) throw new DumpError('not a taskscope dump: it is JSON, but has no "stacks"');
  const fault = DUMP(value, 0);
  if (fault) throw new DumpError(`the dump is damaged: ${escapeText(fault.replace(/^\./, ''), 400)}`);
  checkIds(value as unknown as Dump);
  return value as unknown as Dump;
}

/** Returns nothing for a good value. For a bad one, it returns the path within it and what is wrong there. */
type Check = (value: unknown, depth: number) => string | undefined;

/** Objects within objects. Much deeper, and `JSON.stringify` could not write the dump again. */
const DEEPEST = 600;

const is =
  (expected: string, test: (value: unknown) => boolean): Check =>
  (value) =>
    test(value) ? undefined : ` should be ${expected}, but is ${describe(value)}`;
const nullable =
  (check: Check): Check =>
  (value, depth) =>
    value === null ? undefined : check(value, depth);
const optional =
  (check: Check): Check =>
  (value, depth) =>
    value === undefined ? undefined : check(value, depth);

const TEXT = is('a string', (value) => typeof value === 'string');
const NUMBER = is('a number', Number.isFinite);
const WHOLE = is('a whole number', (value) => Number.isSafeInteger(value) && (value as number) >= 0);
const ID = is('an integer', Number.isSafeInteger);
const FLAG = is('true or false', (value) => typeof value === 'boolean');
const ARRAY = is('an array', Array.isArray);
const OBJECT = is('an object', isRecord);
const TEXTS = is(
  'an object of strings',
  (value) => isRecord(value) && Object.values(value).every((each) => typeof each === 'string'),
);

const CONTEXTS: Check = listOf(
  shape({
    kind: TEXT,
    variableName: nullable(TEXT),
    line: nullable(WHOLE),
    source: nullable(TEXT),
    isAsync: FLAG,
    isExiting: FLAG,
    description: nullable(TEXT),
    innerStack: nullable((value, depth) => STACK(value, depth)),
    children: (value, depth) => CONTEXTS(value, depth),
  }),
);

const FRAMES = listOf(
  shape({
    kind: TEXT,
    functionName: nullable(TEXT),
    className: nullable(TEXT),
    file: nullable(TEXT),
    line: nullable(WHOLE),
    column: nullable(WHOLE),
    source: nullable(TEXT),
    hidden: FLAG,
    contexts: CONTEXTS,
    locals: optional(TEXTS),
    approximate: optional(FLAG),
    topLevel: optional(FLAG),
  }),
);

const STACK: Check = shape({
  id: ID,
  name: nullable(TEXT),
  labels: TEXTS,
  waitingMs: nullable(NUMBER),
  spawnedBy: nullable(ID),
  origin: FRAMES,
  frames: FRAMES,
  leaf: nullable(shape({ kind: TEXT, description: TEXT, waitsOn: listOf(ID), origin: FRAMES, threadId: optional(ID) })),
  error: nullable(TEXT),
  abandoned: optional(FLAG),
  threadId: optional(ID),
});

const DUMP = shape({
  version: is('1', (value) => value === 1),
  process: shape({
    pid: ID,
    threadId: ID,
    node: TEXT,
    takenAt: TEXT,
    reason: TEXT,
    script: optional(TEXT),
    cwd: optional(TEXT),
  }),
  stacks: listOf(STACK),
  findings: listOf(shape({ kind: TEXT, message: TEXT, stackIds: listOf(ID) })),
  notes: optional(listOf(TEXT)),
});

function shape(fields: Readonly<Record<string, Check>>): Check {
  const entries = Object.entries(fields);
  return (value, depth) => {
    if (!isRecord(value)) return OBJECT(value, depth);
    if (depth > DEEPEST)
      throw new DumpError(`the dump can't be read: its contexts nest more than ${DEEPEST} objects deep`);
    for (const [name, check] of entries) {
      const fault = check(value[name], depth + 1);
      if (fault) return `.${name}${fault}`;
    }
    return undefined;
  };
}

function listOf(check: Check): Check {
  return (value, depth) => {
    if (!Array.isArray(value)) return ARRAY(value, depth);
    for (let index = 0; index < value.length; index++) {
      const fault = check(value[index], depth);
      if (fault) return `[${index}]${fault}`;
    }
    return undefined;
  };
}

function checkIds({ stacks, findings }: Dump): void {
  const ids = new Set<number>();
  for (const { id } of stacks) {
    if (ids.has(id)) throw new DumpError(`the dump is damaged: two stacks have the id ${id}`);
    ids.add(id);
  }
  const dangling = (subject: string, id: number): DumpError =>
    new DumpError(`the dump is damaged: ${subject} stack ${id}, which is not in it`);
  for (const { id, spawnedBy, leaf } of stacks) {
    if (spawnedBy !== null && !ids.has(spawnedBy)) throw dangling(`stack ${id} was spawned by`, spawnedBy);
    for (const target of leaf?.waitsOn ?? []) if (!ids.has(target)) throw dangling(`stack ${id} waits on`, target);
  }
  for (const [index, { stackIds }] of findings.entries()) {
    for (const id of stackIds) if (!ids.has(id)) throw dangling(`findings[${index}] lists`, id);
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function describe(value: unknown): string {
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return `the string "${escapeText(value, 40)}"`;
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
