import { expect, test } from 'vitest';
import { nodesAt } from '../../dist/source/parse.js';
import { bindingOf } from '../../dist/source/scope.js';
import { SourceText } from '../../dist/source/text.js';

test.each([
  ['export const a = 1; use(a);', 'const in Program'],
  ['import { b as a } from "b"; use(a);', 'import in Program'],
  ['const a = 1; function f({ b: [...a] }) { use(a); }', 'parameter in FunctionDeclaration'],
  ['const a = 1; try {} catch (a) { use(a); }', 'parameter in CatchClause'],
  ['const a = 1; for (let a = 0; ; ) use(a);', 'let in ForStatement'],
  ['const a = 1; { function a() {} use(a); }', 'definition in BlockStatement'],
  ['function f() { if (b) { var a; } use(a); }', 'var in BlockStatement'],
  ['switch (b) { case 1: let a; default: use(a); }', 'let in SwitchStatement'],
  ['const a = 1; function f(b = a, { a: c }: { a: 1 }) { use(a); }', 'const in Program'],
  ['class A { constructor(private a: B) { use(a); } }', 'parameter in ClassMethod'],
  ['{ let a; } function f() { var a; } use(a);', undefined],
])('in `%s`, the name that is used is declared as: %s', (text, expected) => {
  const path = nodesAt(new SourceText('app.ts', text), 1, text.indexOf('use(a)') + 1);
  const binding = bindingOf('a', path);
  expect(binding && `${binding.kind} in ${path[binding.depth].type}`).toBe(expected);
});
