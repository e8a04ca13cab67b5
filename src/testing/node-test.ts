// The entry point `taskscope/node-test`, for `node --import taskscope/node-test --test`.
import { followTests } from './node-test/follow-tests.js';

followTests();
