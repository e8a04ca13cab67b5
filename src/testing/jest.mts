// The entry point `taskscope/jest`, for `testEnvironment`.
// It is .mts because Jest compiles every .js file outside node_modules that an environment requires, and a linked
// taskscope is outside it.
export { NodeEnvironment as default, withTaskscope } from './jest/environment.js';
