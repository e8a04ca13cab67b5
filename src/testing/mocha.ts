// The entry point `taskscope/mocha`, for `mocha --require taskscope/mocha`.
import { followRuns } from './mocha/follow-runs.js';

followRuns();
