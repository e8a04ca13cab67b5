// The entry point `taskscope/vitest`, for `setupFiles`. Vitest runs it anew before each test file.
import { followFile } from './vitest/follow-file.js';

followFile();
