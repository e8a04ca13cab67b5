// In this folder: npx vitest run
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { setupFiles: ['taskscope/vitest'] },
});
