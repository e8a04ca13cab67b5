import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { dataProperty, isObject } from '../engine/preview.js';
import type { Site } from '../model/site.js';
import { locate, locateOriginal } from '../source/locate.js';
import { scriptOf } from '../source/script.js';
import { wrongType } from './error.js';
import { Frame } from './frame.js';
import { type Place, placeAt } from './place.js';
import { textOf } from './predicates.js';
import { type Call, contextOf, type StackOptions, wanted, withoutMachinery } from './stack.js';

const FRAME = /^\s+at (?<async>async )?(?:(?<callee>.*?) \((?<inside>.*)\)|(?<bare>.*))$/;
const POSITION = /^(?<script>.*):(?<line>\d+):(?<column>\d+)$/;

/**
 * The frames of an error, innermost first. They are read from its `stack`, so there are as many as that has,
 * and none when it was removed or is behind a getter.
 */
export function getTrace(error: unknown, options: StackOptions = {}): Frame[] {
  if (!isObject(error)) throw wrongType('an error', error);
  const context = contextOf(options);
  const calls = linesAfterMessage(error).flatMap(parseLine);
  return wanted(withoutMachinery(calls), options).map(
    ({ site, isAsync }) => new Frame(placeInTrace(site), isAsync, context),
  );
}

function linesAfterMessage(error: object): string[] {
  const stack = stackOf(error);
  if (typeof stack !== 'string') return [];
  // A message may quote another error's stack, and a library may append that of the cause.
  const message = dataProperty(error, 'message');
  const quoted = typeof message === 'string' && message.includes('\n') ? message : '';
  const start = stack.indexOf(quoted);
  const lines = (start < 0 ? stack : stack.slice(start + quoted.length)).split(/\r?\n/);
  const first = lines.findIndex((line) => FRAME.test(line));
  const end = lines.findIndex((line, index) => index > first && !FRAME.test(line));
  return first < 0 ? [] : lines.slice(first, end < 0 ? undefined : end);
}

function stackOf(error: object): unknown {
  if (types.isProxy(error)) return undefined;
  // From Node 22 the property is an accessor of V8's, which has no name.
  const getter: unknown = Reflect.getOwnPropertyDescriptor(error, 'stack')?.get;
  const isV8s =
    typeof getter === 'function' && dataProperty(getter, 'name') === '' && textOf(getter).endsWith('[native code] }');
  return isV8s ? Reflect.apply(getter, error, []) : dataProperty(error, 'stack');
}

function parseLine(text: string): Call[] {
  const { async, callee, inside, bare } = FRAME.exec(text)?.groups ?? {};
  const { script, line, column } = POSITION.exec(inside ?? bare ?? '')?.groups ?? {};
  if (script === undefined) return [];
  const site: Site = {
    script: script.startsWith('eval at ') ? '<anonymous>' : script,
    line: Number(line),
    column: Number(column),
    // As in `new Pool` and `Pool.acquire [as take]`.
    functionName: callee?.replace(/ \[as .*\]$/, '').replace(/^new |^[^[]*\./, '') ?? null,
    functionLine: null,
    functionColumn: null,
  };
  return [{ site, isAsync: async !== undefined }];
}

function placeInTrace(site: Site): Place {
  // A mapped frame names the original file. One that still names a file with a map beside it was left unmapped.
  const script = areStacksMapped() ? scriptOf(site.script ?? '', site) : null;
  const isOriginal = script !== null && (script.compiledInMemory || script.map === null);
  return placeAt(isOriginal ? locateOriginal(site) : locate(site), site);
}

function areStacksMapped(): boolean {
  // Node falls back on the main context's formatter, which is where Jest puts its own.
  const formatter =
    dataProperty(Error, 'prepareStackTrace') ?? dataProperty(runInThisContext('Error'), 'prepareStackTrace');
  const isNodes = typeof formatter !== 'function' || textOf(formatter).includes('internalPrepareStackTrace');
  return !isNodes || (process as { sourceMapsEnabled?: boolean }).sourceMapsEnabled === true;
}
