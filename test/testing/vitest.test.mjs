// @module-tag one-node
import { describe } from 'vitest';
import { checkVitest } from './vitest-checks.mjs';

describe('Vitest', () => checkVitest());
