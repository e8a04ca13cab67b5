import { expect, test } from 'vitest';
import { lineOf } from '../support/program.mjs';
import { runBuilt, TOOLCHAINS, tsc } from './toolchains.mjs';

const PROGRAM = `import { snapshot, track } from 'taskscope';

interface Order {
  id: number;
}
track();
const never = new Promise<void>(() => {});

class Warehouse {
  async reserve(order: Order): Promise<void> {
    await never; // reserve
  }
}

const checkout = async (order: Order): Promise<void> => {
  await new Warehouse().reserve(order); // checkout
};

export async function größe(): Promise<void> {
  await checkout({ id: 1 }); // größe
}

void größe();
setImmediate(() => {
  const stack = snapshot().stacks.find(({ frames }) => frames.length > 0)!;
  console.log(JSON.stringify(stack.frames.map((frame) => [frame.className, frame.functionName, frame.file, frame.line, frame.source])));
});
`;

// Compiled down to generators, a function has no await for the tracker to see.
const NAMES = Object.keys(TOOLCHAINS).filter((name) => name !== 'tsc for ES2016');

test.for(NAMES)('a dump has the original names, lines and text under %s', async (name) => {
  const { value, file } = await runBuilt(TOOLCHAINS[name], PROGRAM);
  const frame = (className, label) => {
    const line = lineOf(PROGRAM, label);
    return [className, label, file, line, PROGRAM.split('\n')[line - 1].trim()];
  };
  expect(value).toEqual([frame(null, 'größe'), frame(null, 'checkout'), frame('Warehouse', 'reserve')]);
});

test('an await that the compiler added is shown in the function that it was added to', async () => {
  const source = PROGRAM.replace(
    'await never; // reserve',
    'await using held = { [Symbol.asyncDispose]: () => never }; // reserve',
  );
  const { value, file } = await runBuilt((cwd) => tsc(cwd, '--sourceMap', '--target', 'es2022'), source);
  expect(value[2].slice(0, 4)).toEqual(['Warehouse', 'reserve', file, lineOf(source, 'reserve')]);
});
