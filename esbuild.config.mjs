// Joins each of these modules with all that it imports. Node takes longer to find and link some fifty modules than to
// run them, and `taskscope/register` is paid for at every start. Each acts as one more copy of taskscope.
import { readFileSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { build } from 'esbuild';

for (const file of ['dist/register.js', 'dist/report/on-demand.js']) {
  await build({
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    plugins: [keepModuleUrls(dirname(file))],
  });
}

/** Modules find threads' entry points and other files by their own URLs, so each keeps the one that it had. */
function keepModuleUrls(folder) {
  const onLoad = ({ path }) => {
    const url = `new URL(${JSON.stringify(relative(folder, path).replaceAll(sep, '/'))}, import.meta.url).href`;
    return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
  };
  return { name: 'keep-module-urls', setup: (bundler) => bundler.onLoad({ filter: /\.js$/ }, onLoad) };
}
