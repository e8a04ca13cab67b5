import { describe } from 'vitest';
import { checkLeaks } from './leak-checks.mjs';
import { jest, nodeTest, vitest } from './runners.mjs';

describe.each([vitest('forks'), vitest('threads'), jest])('$name', { tags: ['one-node'] }, checkLeaks);
describe(nodeTest.name, () => checkLeaks(nodeTest));
