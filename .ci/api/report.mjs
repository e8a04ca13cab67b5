// Compares the types of the built entry points with the reports in this folder. `--update` rewrites the reports.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { extractEach, ROOT } from './extract.mjs';

const settingsOf = (name) => ({
  apiReport: {
    enabled: true,
    reportFileName: name,
    reportFolder: import.meta.dirname,
    reportTempFolder: join(ROOT, '.tmp/api'),
    // A type that has no public name is still part of the API.
    includeForgottenExports: true,
  },
});
const options = { localBuild: process.argv.includes('--update'), printApiReportDiff: true };

for (const { succeeded, extractorConfig: config } of extractEach(settingsOf, options)) {
  const report = join(config.reportFolder, config.reportConfigs[0].fileName);
  if (!succeeded) fail(`The API differs from ${basename(report)}. If that is meant, run: npm run api -- --update`);
  for (const [, declaration] of readFileSync(report, 'utf8').matchAll(/^\/\/ @public \(undocumented\)\n(.*)/gm)) {
    fail(`It has no doc comment: ${declaration}`);
  }
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}
