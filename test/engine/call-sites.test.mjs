import { expect, test } from 'vitest';
import { evaluate } from '../support/program.mjs';

test('a whole stack can be captured while an inspector has Runtime enabled', async () => {
  const names = await evaluate(`
    import { Session } from 'node:inspector';
    import { extractSince } from 'taskscope';
    import { getStack } from 'taskscope/inspect';
    const session = new Session();
    session.connect();
    session.post('Runtime.enable');
    const look = () => [extractSince().frames.at(-1), getStack()[0]].map(({ functionName }) => functionName);
    console.log(JSON.stringify(look()));`);
  expect(names).toEqual(['look', 'look']);
});
