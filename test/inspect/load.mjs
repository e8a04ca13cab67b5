import { createRequire } from 'node:module';
import { join } from 'node:path';
import { writeFiles } from '../support/program.mjs';

const require = createRequire(import.meta.url);

/** Loads a module into this process as Node does, past the test runner's compiler. */
export function load(source, name = 'sample.mjs') {
  const file = join(writeFiles({ [name]: source }), name);
  return { ...require(file), file };
}

/** The code of the InspectError that a function throws. */
export const codeThrownBy = (fn) => {
  try {
    fn();
  } catch (error) {
    return error.name === 'InspectError' ? error.code : error;
  }
  return 'nothing';
};

/** A proxy that records each trap that runs. */
export function watched(target, ran) {
  return new Proxy(target, new Proxy({}, { get: (_, trap) => void ran.push(trap) }));
}
