// @module-tag one-node
import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { esbuild, runBuilt, TOOLCHAINS, tsc } from '../source/toolchains.mjs';
import { lineOf } from '../support/program.mjs';

const PROGRAM = `import * as inspect from 'taskscope/inspect';

interface Options {
  größe?: number;
}
const report: Record<string, unknown> = {};
const brief = (frames: inspect.Frame[]) => frames.map((frame) => [frame.location, frame.path]);

/** Lends things. */
export class Pool<Item> { // Pool
  constructor(size: number, name?: string) {}

  /**
   * Takes one.
   * @param key which
   */
  acquire(key: string, { größe = 1 }: Options = {}, ...rest: number[]): void { // acquire
    report.stack = brief(inspect.getStack().slice(0, 2)); // asks
    report.protected = inspect.getContext()?.protected;
    report.classRef = inspect.getStack()[0].classRef === Pool;
  }

  static fail(): never {
    throw new Error('no'); // throws
  }
}

class Eager extends Pool<string> {
  acquire(key: string): void {
    super.acquire(key); // super
  }
}

export async function größe<T>(value: T, fallback: T | null = null): Promise<T> { // größe
  return value;
}

export const twice = (value: number): number => value * 2 as number; // twice

new Eager(1).acquire('a');
try {
  Pool.fail(); // calls
} catch (error) {
  report.trace = brief(inspect.getTrace(error).slice(0, 2));
}
const functions = [Pool, Pool.prototype.acquire, größe, twice];
report.signatures = functions.map((fn) => String(inspect.signature(fn)));
report.lines = functions.map((fn) => inspect.getSourceLines(fn).line);
report.files = [...new Set(functions.map(inspect.getFile))];
report.sources = functions.slice(2).map(inspect.getSource);
report.docs = [Pool, Eager.prototype.acquire].map(inspect.getDoc);
console.log(JSON.stringify(report));
`;

function expectedReport(file, source = PROGRAM) {
  const line = (label) => lineOf(source, label);
  return {
    stack: [
      [`app:${line('asks')} > Pool.acquire()`, file],
      [`app:${line('super')} > Eager.acquire()`, file],
    ],
    protected: true,
    classRef: true,
    trace: [
      [`app:${line('throws')} > Pool.fail()`, file],
      [`app:${line('calls')}`, file],
    ],
    signatures: [
      '(size: number, name?: string)',
      '(key: string, { größe = 1 }: Options = {}, ...rest: number[]): void',
      '(value: T, fallback: T | null = null): Promise<T>',
      '(value: number): number',
    ],
    lines: ['Pool', 'acquire', 'größe', 'twice'].map(line),
    files: [file],
    sources: [
      'async function größe<T>(value: T, fallback: T | null = null): Promise<T> { // größe\n  return value;\n}',
      '(value: number): number => value * 2 as number',
    ],
    docs: ['Lends things.', 'Takes one.\n@param key which'],
  };
}

test.for(Object.keys(TOOLCHAINS))('every answer is about the original source under %s', async (name) => {
  const { value, file } = await runBuilt(TOOLCHAINS[name], PROGRAM);
  expect(value).toEqual(expectedReport(file));
});

const UNTIDY = ['tsc', 'a minified esbuild bundle', 'tsx', "Node's type stripping"].filter((name) => TOOLCHAINS[name]);

test.for(UNTIDY)('a byte-order mark and CRLF change no answer under %s', async (name) => {
  const { value, file } = await runBuilt(TOOLCHAINS[name], `\uFEFF${PROGRAM.replaceAll('\n', '\r\n')}`);
  expect(value).toEqual(expectedReport(file));
});

test.for(UNTIDY)('a shebang counts as a line under %s', async (name) => {
  const source = `#!/usr/bin/env node\n${PROGRAM}`;
  const { value, file } = await runBuilt(TOOLCHAINS[name], source);
  expect(value).toEqual(expectedReport(file, source));
});

const rewrite = (change) => (cwd) => {
  writeFileSync(join(cwd, 'app.ts'), change(readFileSync(join(cwd, 'app.ts'), 'utf8')));
  utimesSync(join(cwd, 'out/app.js'), 1, 1);
};

test('an original that was only touched after the build changes no answer', async () => {
  const { value, file } = await runBuilt(TOOLCHAINS.tsc, PROGRAM, { afterBuild: rewrite(String) });
  expect(value).toEqual(expectedReport(file));
});

test.for([
  ['edited', rewrite((text) => text.replace('first', 'other'))],
  ['deleted', (cwd) => rmSync(join(cwd, 'app.ts'))],
])('the source is the code that runs when the original was %s after the build', async ([, afterBuild]) => {
  const source = `import { getFile, getSource } from 'taskscope/inspect';
function first(a: number) {}
console.log(JSON.stringify([getSource(first), getFile(first)]));`;
  const { value, cwd } = await runBuilt(TOOLCHAINS.tsc, source, { afterBuild });
  expect(value).toEqual(['function first(a) { }', join(cwd, 'out/app.js')]);
});

const DECORATED = `import * as inspect from 'taskscope/inspect';
const mark = (...args: unknown[]): any => {};

/** Serves. */
@mark
export class Service {
  field = inspect.getStack()[0];
  constructor(private readonly port: number = 80) {}

  /** Starts. */
  @mark
  public start(): string {
    return inspect.getStack()[0].location; // start
  }

  /** Reads. */
  read(key: string): string;
  read(key: number): number;
  read(this: Service, key: unknown): unknown {
    return key;
  }
}
const service = new Service();
const functions = [Service, service.start, service.read];
console.log(JSON.stringify({
  where: [service.start(), service.field.className, service.field.classRef === Service],
  docs: functions.map(inspect.getDoc),
  signatures: functions.map((fn) => String(inspect.signature(fn))),
  source: inspect.getSource(Service).split('\\n', 2),
}));
`;

test.for([
  ['tsc', (cwd) => tsc(cwd, '--sourceMap', '--target', 'es2022')],
  ['tsc with experimentalDecorators', (cwd) => tsc(cwd, '--sourceMap', '--experimentalDecorators')],
  ['esbuild', (cwd) => esbuild(cwd, { minify: true })],
])('decorators, parameter properties and overloads are read through %s', async ([, build]) => {
  const { value } = await runBuilt(build, DECORATED);
  expect(value).toEqual({
    where: [`app:${lineOf(DECORATED, 'start')} > Service.start()`, 'Service', true],
    docs: ['Serves.', 'Starts.', 'Reads.'],
    signatures: ['(port: number = 80)', '(): string', '(key: unknown): unknown'],
    source: ['@mark', 'export class Service {'],
  });
});
