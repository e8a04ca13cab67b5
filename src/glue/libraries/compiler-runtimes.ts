import type { Glue } from '../types.js';
import { inPackages, packageGlue } from './packages.js';

/** Hides the packages that run async functions which were compiled down to generators. */
export const compilerRuntimes: Glue = packageGlue(
  'compiler-runtimes',
  inPackages('tslib', '@babel/runtime', '@swc/helpers', 'regenerator-runtime'),
);
