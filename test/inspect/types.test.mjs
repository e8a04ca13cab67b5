// @module-tag one-node
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runNode, writeFiles } from '../support/program.mjs';

const USER = `import * as inspect from 'taskscope/inspect';

export async function narrow(value: unknown, either: string | ((size: number) => string), maybe: number | Promise<number>) {
  if (inspect.isClass(value)) inspect.getSource(value).concat(String(new value()));
  if (inspect.isFunction(value)) value(1);
  if (inspect.isAsyncFunction(value)) value().then(String);
  if (inspect.isGeneratorFunction(value)) inspect.getGeneratorState(value());
  if (inspect.isAsyncGeneratorFunction(value)) await value().next();
  if (inspect.isGenerator(value)) value.next().done;
  if (inspect.isAsyncGenerator(value)) inspect.getGeneratorLocals(value);
  if (inspect.isPromise(value)) inspect.getPromiseState(value);
  if (inspect.isAwaitable(value)) value.then(String);
  if (inspect.isBound(value) || inspect.isNative(value)) inspect.unwrap(value);
  if (inspect.isModuleNamespace(value)) value.default;
  const text: string = inspect.isFunction(either) ? either(1) : either;
  const size: number = inspect.isPromise(maybe) ? await maybe : maybe;
  for (const [, method] of inspect.getMembers(value, inspect.isAsyncFunction)) method().then(String);
  // @ts-expect-error Nothing has narrowed it.
  value();
  return [text, size];
}

export function stillUsable(fn: (size: number) => string, loose: Function) {
  if (!inspect.isNative(fn) && !inspect.isBound(fn)) fn(1).length;
  return [inspect.signature(loose), inspect.getSource(class { private constructor() {} })];
}
`;

test('the predicates narrow types in a strict program', async () => {
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'nodenext', '--types', 'node', 'user.ts'];
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await runNode([tsc, ...flags], { cwd: writeFiles({ 'user.ts': USER }) })).toMatchObject({
    code: 0,
    stdout: '',
  });
});
