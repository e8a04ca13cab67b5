import { expect, test } from 'vitest';
import { evaluate, ROOT } from '../support/program.mjs';

// No test can time an interrupt to land in a worker's start-up, so this sets up the two states that it has there.
test('a thread that Node is still setting up is no place to load a module, and a running one is', async () => {
  const source = `const Module = require('node:module');
    const interrupts = require(${JSON.stringify(`${ROOT}dist/engine/interrupts.js`)});
    const isBusy = () => interrupts.isStarting(process.getBuiltinModule) || interrupts.isLoadingModule();
    const inMain = isBusy();
    setImmediate(() => {
      const inCallback = isBusy();
      const setUp = require('node:vm').runInThisContext('(ask) => ask()', 'node:internal/process/pre_execution');
      const inSetUp = setUp(isBusy);
      delete Module.runMain;
      console.log(JSON.stringify({ inMain, inCallback, inSetUp, beforeSetUp: isBusy() }));
    });`;
  expect(await evaluate(source, { name: 'app.cjs' })).toEqual({
    inMain: false,
    inCallback: false,
    inSetUp: true,
    beforeSetUp: true,
  });
});
