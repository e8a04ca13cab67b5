// The entry point `taskscope/jest`, for `testEnvironment`.
export { NodeEnvironment as default, withTaskscope } from './jest/environment.js';
