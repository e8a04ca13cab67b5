// Compares the types of the built entry points with the reports in this folder. `--update` rewrites the reports.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const ROOT = join(import.meta.dirname, '../..');
// The other entry points export nothing.
const ENTRY_POINTS = { main: 'dist/index.d.ts', inspect: 'dist/inspect/index.d.ts', jest: 'dist/testing/jest.d.mts' };

const configs = Object.entries(ENTRY_POINTS).map(([name, types]) => configOf(name, join(ROOT, types)));
const additionalEntryPoints = configs.slice(1).map((config) => config.mainEntryPointFilePath);
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints });
const localBuild = process.argv.includes('--update');

for (const config of configs) {
  const report = join(config.reportFolder, config.reportConfigs[0].fileName);
  if (!Extractor.invoke(config, { compilerState, localBuild, printApiReportDiff: true, messageCallback }).succeeded) {
    fail(`The API differs from ${basename(report)}. If that is meant, run: npm run api -- --update`);
  }
  for (const [, declaration] of readFileSync(report, 'utf8').matchAll(/^\/\/ @public \(undocumented\)\n(.*)/gm)) {
    fail(`It has no doc comment: ${declaration}`);
  }
}

function configOf(name, mainEntryPointFilePath) {
  const ignored = { logLevel: 'none', addToApiReportFile: false };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath,
      newlineKind: 'lf',
      compiler: { tsconfigFilePath: join(ROOT, 'tsconfig.json'), skipLibCheck: true },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: import.meta.dirname,
        reportTempFolder: join(ROOT, '.tmp/api'),
        // A type that has no public name is still part of the API.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: ignored },
        tsdocMessageReporting: { default: ignored },
      },
    },
  });
}

function messageCallback(message) {
  message.handled = message.logLevel === 'info';
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}
