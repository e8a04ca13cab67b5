// What the build does after tsc. With --no-bundles it only writes the payloads, which the code can't do without.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Code that runs somewhere else, and travels there as text. Each becomes a module that exports that text. */
const PAYLOADS = {
  'format/page-script.js': { entry: 'format/page/main.js', platform: 'browser', format: 'esm' },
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
 * Each of these is joined with all that it imports, and acts as one more copy of taskscope. Node takes longer to find and
 * link fifty modules than to run them, and it can't load a module synchronously while the program is importing the same one.
 */
const BUNDLES = ['register.js', 'register/on-demand.js', 'threads/open.js'];
const REQUIRE = `const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);`;

for (const [file, { entry, ...options }] of Object.entries(PAYLOADS)) {
  const { outputFiles } = await build({ entryPoints: [`dist/${entry}`], bundle: true, write: false, ...options });
  writeFileSync(`dist/${file}`, `export default ${JSON.stringify(outputFiles[0].text)};\n`);
}

// It imports the schema from docs/, and dist/ is to work without that.
const CHECK = 'dist/format/check-dump.js';
await build({
  entryPoints: [CHECK],
  outfile: CHECK,
  allowOverwrite: true,
  bundle: true,
  external: ['./escape.js'],
  format: 'esm',
});

if (!process.argv.includes('--no-bundles')) {
  await build({
    entryPoints: BUNDLES.map((file) => `dist/${file}`),
    outdir: 'dist',
    outbase: 'dist',
    allowOverwrite: true,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    banner: { js: REQUIRE },
  });
}
