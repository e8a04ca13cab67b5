// Joins what `taskscope/register` loads at start-up into one file: Node takes longer to find and link some fifty
// modules than to run them. What a dump needs later is loaded from the plain files, as a second copy would be.
import { readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';

const keepModuleUrls = {
  name: 'keep-module-urls',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const url = `new URL(${JSON.stringify(relative('dist', path).replaceAll(sep, '/'))}, import.meta.url).href`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

await build({
  entryPoints: ['dist/register.js'],
  outfile: 'dist/register.js',
  allowOverwrite: true,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  sourcemap: true,
  plugins: [keepModuleUrls],
});
