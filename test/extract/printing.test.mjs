import { expect, test } from 'vitest';
import { run } from './programs.mjs';

test('a frame and a context print themselves and stay plain data, and the flat format has inner stacks', async () => {
  const { frame, context, flat, isPlain } = await run(`
    import { isDeepStrictEqual } from 'node:util';
    function* rows() { yield 1; }
    function* report(source) {
      for (const row of source) {
        yield row;
      }
    }
    const generator = report(rows());
    generator.next();
    const stack = extract(generator);
    const [frame] = stack.frames;
    const [inner] = frame.contexts[0].innerStack.frames;
    const isPlain = isDeepStrictEqual(structuredClone(inner), inner);
    print({ frame: String(frame), context: \`\${frame.contexts[0]}\`, flat: stack.formatFlat(), isPlain });`);
  const lines = (text) => text.replaceAll(/:\d+(:\d+)?|line \d+, /g, '').split('\n');
  expect(lines(frame)).toEqual([
    'report at app.mjs  (paused at yield)',
    '├ for (const row of source) {  (Generator)',
    '│ ╚ rows at app.mjs  (paused at yield)',
    '│   └ function* rows() { yield 1; }',
    '└ yield row;',
  ]);
  expect(lines(context)).toEqual([
    'for (const row of source) {  (Generator)',
    '╚ rows at app.mjs  (paused at yield)',
    '  └ function* rows() { yield 1; }',
  ]);
  expect(lines(flat).slice(-3)).toEqual([
    '        holds for (const row of source) { [Generator]',
    '          in rows (app.mjs)',
    '            paused at yield',
  ]);
  expect(isPlain).toBe(true);
});
