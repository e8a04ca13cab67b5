import { realpathSync } from 'node:fs';
import type { Dump } from '../../model/dump.js';
import { orElse } from '../../model/or-else.js';
import type { Output } from '../output.js';
import { endedWell } from '../relevance.js';
import { annotationsOf, type Annotation } from './annotations.js';
import { addToSummary } from './step-summary.js';

/** GitHub shows no more annotations of one level for a step. */
const MOST_ANNOTATIONS = 10;

/** The step of a GitHub Actions job in which a run takes place. */
export class WorkflowStep {
  readonly #output: Output;
  readonly #env: NodeJS.ProcessEnv;
  readonly #given: Annotation[] = [];

  /** Undefined outside GitHub Actions, and where the user keeps a dump with secrets out of the log. */
  static find(output: Output, env: NodeJS.ProcessEnv = process.env): WorkflowStep | undefined {
    const isPrivate = output.locals && typeof output.target === 'string';
    return env.GITHUB_ACTIONS === 'true' && !isPrivate ? new WorkflowStep(output, env) : undefined;
  }

  private constructor(output: Output, env: NodeJS.ProcessEnv) {
    this.#output = output;
    this.#env = env;
  }

  /** The text for stderr that annotates the findings. It is empty if there is nothing new to say. */
  annotate(dumps: readonly Dump[]): string {
    const { format, target } = this.#output;
    // A program is to read stderr then, and would stumble over a command.
    if (target === 2 && format !== 'tree' && format !== 'flat') return '';
    const folder = this.#env.GITHUB_WORKSPACE || '.';
    // Node gives the real path of each module.
    const workspace = orElse(() => realpathSync(folder), folder);
    const start = this.#given.length;
    for (const annotation of dumps.flatMap((dump) => annotationsOf(dump, workspace, MOST_ANNOTATIONS))) {
      const peers = this.#given.filter(({ severity }) => severity === annotation.severity);
      const isNew = peers.every(({ command }) => command !== annotation.command);
      if (isNew && peers.length < MOST_ANNOTATIONS) this.#given.push(annotation);
    }
    const lines = this.#given.slice(start).map(({ command }) => `${command}\n`);
    // A command must start its line, and the program may have been stopped in the middle of one.
    return lines.length > 0 ? `\n${lines.join('')}` : '';
  }

  /** Throws an `OutputError` if the summary can't be written. */
  summarize(dumps: readonly Dump[]): void {
    const path = this.#env.GITHUB_STEP_SUMMARY;
    const news = dumps.filter(isNews);
    if (path && news.length > 0) addToSummary(path, news, this.#output.formatOptions);
  }
}

/** An output file gets a dump even of a program that ended with nothing left. The summary of such a run stays empty. */
function isNews(dump: Dump): boolean {
  const hasEnded = dump.process.reason === 'exit' || dump.process.reason === 'drained';
  return !hasEnded || (dump.stacks.length + dump.findings.length > 0 && !endedWell(dump));
}
