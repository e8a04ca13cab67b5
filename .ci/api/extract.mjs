import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

export const ROOT = join(import.meta.dirname, '../..');
// The other entry points export nothing.
const ENTRY_POINTS = { main: 'dist/index.d.ts', inspect: 'dist/inspect/index.d.ts', jest: 'dist/testing/jest.d.mts' };

/** Runs API Extractor on each built entry point. `settingsOf` is given its name and the path of its declarations. */
export function extractEach(settingsOf, options) {
  const configs = Object.entries(ENTRY_POINTS).map(([name, types]) => {
    const path = join(ROOT, types);
    return configOf(path, settingsOf(name, path));
  });
  const additionalEntryPoints = configs.slice(1).map((config) => config.mainEntryPointFilePath);
  const compilerState = CompilerState.create(configs[0], { additionalEntryPoints });
  return configs.map((config) => Extractor.invoke(config, { ...options, compilerState, messageCallback }));
}

function configOf(mainEntryPointFilePath, settings) {
  const ignored = { logLevel: 'none', addToApiReportFile: false };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath,
      newlineKind: 'lf',
      compiler: { tsconfigFilePath: join(ROOT, 'tsconfig.json'), skipLibCheck: true },
      ...settings,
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
