import SCHEMA from '../../docs/dump.schema.json' with { type: 'json' };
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
  const fault = faultIn(value, SCHEMA, 0);
  if (fault) throw new DumpError(`the dump is damaged: ${escapeText(fault.replace(/^\./, ''), 400)}`);
  checkIds(value as unknown as Dump);
  return value as unknown as Dump;
}

/** The part of JSON Schema that the dump's schema is written in. */
interface Schema {
  readonly $ref?: string;
  /** Only ever a schema and then `null`. */
  readonly anyOf?: readonly Schema[];
  readonly const?: number;
  /** A list is a type and then `null`. */
  readonly type?: string | readonly string[];
  /** Only ever 0. */
  readonly minimum?: number;
  readonly items?: Schema;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  /** Only ever strings. */
  readonly additionalProperties?: Schema;
}

/** Objects within objects. Much deeper, and `JSON.stringify` could not write the dump again. */
const DEEPEST = 600;

const DEFINITIONS = new Map<string | undefined, Schema>(
  Object.entries(SCHEMA.definitions).map(([name, schema]) => [`#/definitions/${name}`, schema]),
);

/** Returns nothing for a good value. For a bad one, it returns the path within it and what is wrong there. */
function faultIn(value: unknown, written: Schema, depth: number): string | undefined {
  if (value === null && (written.anyOf || Array.isArray(written.type))) return undefined;
  const schema = DEFINITIONS.get((written.anyOf?.[0] ?? written).$ref) ?? written;
  const expected = unmetBy(value, schema);
  if (expected) return ` should be ${expected}, but is ${describe(value)}`;

  const { items, properties, required } = schema;
  for (let index = 0; items && index < (value as unknown[]).length; index++) {
    const fault = faultIn((value as unknown[])[index], items, depth);
    if (fault) return `[${index}]${fault}`;
  }
  if (!properties) return undefined;
  if (depth > DEEPEST)
    throw new DumpError(`the dump can't be read: its contexts nest more than ${DEEPEST} objects deep`);
  for (const name of Object.keys(properties)) {
    const field = (value as Record<string, unknown>)[name];
    const fault = (field !== undefined || required?.includes(name)) && faultIn(field, properties[name]!, depth + 1);
    if (fault) return `.${name}${fault}`;
  }
  return undefined;
}

/** What the value should be, in words, unless it is that. */
function unmetBy(value: unknown, schema: Schema): string | false {
  if (schema.const !== undefined) return value !== schema.const && String(schema.const);
  const type = typeof schema.type === 'string' ? schema.type : schema.type?.[0];
  if (type === 'string') return typeof value !== 'string' && 'a string';
  if (type === 'boolean') return typeof value !== 'boolean' && 'true or false';
  if (type === 'number') return !Number.isFinite(value) && 'a number';
  if (type === 'array') return !Array.isArray(value) && 'an array';
  if (schema.minimum === 0) return !(Number.isSafeInteger(value) && (value as number) >= 0) && 'a whole number';
  if (type === 'integer') return !Number.isSafeInteger(value) && 'an integer';
  if (!schema.additionalProperties) return !isRecord(value) && 'an object';
  return !(isRecord(value) && Object.values(value).every((each) => typeof each === 'string')) && 'an object of strings';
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
