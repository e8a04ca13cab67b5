import type { Glue } from '../types.js';
import { effect } from './effect.js';
import { effection } from './effection.js';
import { reduxSaga } from './redux-saga.js';

/** The glue for libraries that schedule their own tasks. Each has the name of its package, and uses only public hooks. */
export const schedulerGlue: readonly Glue[] = [effection, effect, reduxSaga];
