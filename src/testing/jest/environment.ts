import { createRequire } from 'node:module';
import { orElse } from '../../model/or-else.js';
import { noteFaking } from '../fake-clock.js';
import { leakPolicy } from '../leak-policy.js';
import { TestFile, type TestFileOptions } from '../test-file.js';
import { isKnown } from '../versions.js';
import type { CircusEvent, CircusState } from './circus.js';
import { errorAt, JestSteps } from './steps.js';

/** A Jest environment class, such as that of jest-environment-jsdom. */
type EnvironmentClass = new (...args: never[]) => { readonly global: object };

interface Environment {
  readonly global: object;
  readonly fakeTimers?: object | null;
  readonly fakeTimersModern?: object | null;
  setup(): Promise<void>;
  teardown(): Promise<void>;
  handleTestEvent?(event: CircusEvent, state: CircusState): unknown;
}

interface Project {
  readonly runner: string;
  readonly testRunner: string;
  readonly testEnvironmentOptions: { readonly taskscope?: { readonly leaks?: unknown } };
}

interface Config {
  readonly projectConfig: Project;
  readonly globalConfig?: { readonly testTimeout?: number };
}

const DEFAULT_LIMIT_MS = 5000;

/** Before Jest 28, an environment is given the project's settings alone, and is all that its module exports. */
type Arguments = [config: Config | Project, context: { readonly testPath: string }];

/**
 * Adds taskscope to another Jest environment.
 *
 * @example
 * // environment.cjs, for `testEnvironment: './environment.cjs'`
 * const { TestEnvironment } = require('jest-environment-jsdom');
 * module.exports = require('taskscope/jest').withTaskscope(TestEnvironment);
 */
export function withTaskscope<Base extends EnvironmentClass>(base: Base): Base {
  if (typeof base !== 'function') {
    throw new TypeError(
      `withTaskscope() expects an environment class, such as TestEnvironment, but got ${typeof base}`,
    );
  }
  return extend(base as unknown as new (...args: Arguments) => Environment) as unknown as Base;
}

/** Jest's `node` environment with taskscope added, for `testEnvironment: 'taskscope/jest'`. */
export const NodeEnvironment = function (...args: Arguments): Environment {
  // Found from Jest's own folder, so that it is the version that Jest uses, and needs no install of its own.
  const require = createRequire(projectOf(args[0]).runner);
  type Base = Parameters<typeof extend>[0];
  const exported = require('jest-environment-node') as Base & { TestEnvironment?: Base };
  return new (extend(exported.TestEnvironment ?? exported))(...args);
} as unknown as EnvironmentClass;

function extend(base: new (...args: Arguments) => Environment): typeof base {
  return class TaskscopeEnvironment extends base {
    /** Undefined on a Jest that is not known. */
    readonly #options: TestFileOptions | undefined;
    readonly #limitMs: number = DEFAULT_LIMIT_MS;
    #running: { readonly file: TestFile; readonly steps: JestSteps } | undefined;

    constructor(...[config, context]: Arguments) {
      super(config, context);
      const project = projectOf(config);
      if (!isKnown('Jest', versionOf(project))) return;
      const leaks = leakPolicy(project.testEnvironmentOptions.taskscope?.leaks);
      this.#limitMs = (config as Config).globalConfig?.testTimeout ?? DEFAULT_LIMIT_MS;
      this.#options = { path: context.testPath, leaks, global: this.global };
      // The base may have its handler as a field, which would hide a method.
      const handleInBase = this.handleTestEvent?.bind(this);
      this.handleTestEvent = (event, state) => {
        this.#running?.steps.handle(event, state);
        const handled = handleInBase?.(event, state);
        if (event.name === 'test_done')
          return Promise.resolve(handled).then(() => this.#running?.steps.finish(event.test));
        return event.name === 'run_finish' ? this.#finish(handled, state) : handled;
      };
    }

    override async setup(): Promise<void> {
      await super.setup();
      if (!this.#options) return;
      for (const timers of [this.fakeTimers, this.fakeTimersModern]) noteFaking(timers, 'useFakeTimers', this.global);
      const file = new TestFile(this.#options);
      file.watch({ limitMs: this.#limitMs });
      this.#running = { file, steps: new JestSteps(file) };
    }

    override async teardown(): Promise<void> {
      this.#running?.file.stop();
      this.#running = undefined;
      await super.teardown();
    }

    async #finish(handled: unknown, state: CircusState): Promise<void> {
      await handled;
      this.#running?.steps.finish();
      await this.#running?.file.letClose();
      const report = this.#running?.file.leaks();
      if (report === undefined) return;
      if (this.#options?.leaks === 'fail') state.unhandledErrors.push(errorAt(report));
      else process.stderr.write(`${report}\n\n`);
    }
  };
}

function projectOf(config: Config | Project): Project {
  return 'projectConfig' in config ? config.projectConfig : config;
}

/** That of jest-circus, whose events these are. */
function versionOf({ testRunner }: Project): string | undefined {
  const manifest = (): unknown => createRequire(testRunner)('jest-circus/package.json');
  return orElse(() => (manifest() as { version: string }).version, undefined);
}
