import { describe } from 'vitest';
import { jest, nodeTest, vitest } from './runners.mjs';
import { checkTimeouts } from './timeout-checks.mjs';

describe.each([vitest('forks'), vitest('threads'), jest])('$name', { tags: ['one-node'] }, checkTimeouts);
describe(nodeTest.name, () => checkTimeouts(nodeTest));
