// What the build does after tsc. With --no-bundles it leaves out what only makes the code load faster.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Code that runs somewhere else, and travels there as text. Each becomes a module that exports that text. */
const PAYLOADS = {
  'format/page-script.js': { entry: 'format/page/main.js', platform: 'browser', format: 'esm', minify: true },
  'watchdog/monitor-source.js': { entry: 'watchdog/monitor-thread.js', platform: 'node', format: 'cjs' },
  // The target of `attach` may have an older Node, and is handed a `require` for Node's own modules.
  'attach/survey-source.js': {
    entry: 'heap/live/survey.js',
    platform: 'node',
    format: 'cjs',
    packages: 'external',
    define: { 'process.getBuiltinModule': 'require' },
  },
};

/**
 * Each of these is joined with all that it imports, and acts as one more copy of taskscope. Node takes five times as long
 * to find and link our modules as to run them, and it can't load one synchronously while the program is importing the same.
 */
const BUNDLES = `index.js register.js register/on-demand.js threads/open.js run/agent/agent-thread.js
  run/agent/on-demand.js testing/report/reports.js cli/run.js cli/attach.js cli/record.js cli/top.js
  profile/survey-thread.js`.split(/\s+/);
/** It imports the schema from docs/, and dist/ is to work without that. So it is always joined. */
const CHECK_DUMP = 'format/check-dump.js';
/** Our dependencies load through this in a bundle of ours. In index.js they must stay where a user's bundler sees them. */
const REQUIRE = `const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);`;

for (const [file, { entry, ...options }] of Object.entries(PAYLOADS)) {
  const { outputFiles } = await build({ entryPoints: [`dist/${entry}`], bundle: true, write: false, ...options });
  // esbuild leaves the tab in a string as it is, and a page must have no control character.
  const text = outputFiles[0].text.replaceAll('\t', '\\t');
  writeFileSync(`dist/${file}`, `export default ${JSON.stringify(text)};\n`);
}
await bundle(CHECK_DUMP);
if (!process.argv.includes('--no-bundles')) await Promise.all(BUNDLES.map(bundle));

function bundle(file) {
  const isIndex = file === 'index.js';
  // The commands must throw the very class of error that cli/main.js looks for.
  const apart = isIndex ? /\/dependencies\.cjs$/ : file.startsWith('cli/') && /\/command-error\.js$/;
  const external = { path: isIndex ? './engine/dependencies.cjs' : '../host/command-error.js', external: true };
  const keepApart = { name: 'keep-apart', setup: (bundler) => bundler.onResolve({ filter: apart }, () => external) };
  return build({
    entryPoints: [`dist/${file}`],
    outfile: `dist/${file}`,
    allowOverwrite: true,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    // The public classes and functions keep their names.
    keepNames: isIndex,
    plugins: apart ? [keepApart] : [],
    banner: { js: isIndex || file === CHECK_DUMP ? '' : REQUIRE },
  });
}
