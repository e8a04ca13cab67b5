import type { Glue } from '../types.js';
import { inPackages, packageGlue } from './packages.js';

/** Express waits for nothing itself. Its requests are named in `requests.ts`. */
export const express: Glue = packageGlue('express', inPackages('express', 'router', 'body-parser', 'raw-body'));
