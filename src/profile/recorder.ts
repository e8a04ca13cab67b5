import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { EndedError } from '../heap/memory/process/process-memory.js';
import type { Sighting } from '../heap/memory/waits/scanner.js';
import { CommandError } from '../host/command-error.js';
import type { FrameData } from '../model/dump.js';
import { locateForProcess } from '../source/script.js';
import type { SurveyOptions } from './digest.js';
import { Lines } from './lines.js';
import { addPath, NO_CALLS, pathKeyOf, type Counts, type Path, type Period } from './period.js';
import type { Profile } from './profile.js';
import { Subject } from './subject.js';
import { summaryOf } from './summary.js';
import { Survey } from './survey.js';

export interface RecorderOptions extends SurveyOptions {
  /** Time is cut into slots, and each has one look, at a random moment. So no rhythm of the program's can hide a wait. */
  readonly slotMs: number;
}

/** A slot is stretched to this many times what its look took, which leaves a part of the core to others. */
const STRETCH = 1.25;
/** How long a look is tried for. A process that was stopped in a collection stays in it. */
const MAX_LOOK_MS = 2000;

/** Looks at some processes again and again. It never signals or pauses them. */
export class Recorder {
  readonly survey: Survey;
  readonly #subjects: Set<Subject>;
  readonly #opened: readonly Subject[];
  readonly #slotMs: number;
  readonly #all: boolean;
  readonly #lines = new Lines();
  readonly #notes = new Set<string>();
  #slotStart = 0;
  #dropped = 0;

  /** Throws a `CommandError` that says why a process can't be read. */
  constructor(pids: readonly number[], { slotMs, all, glue }: RecorderOptions) {
    this.#opened = pids.map((pid) => Subject.open(pid));
    this.#subjects = new Set(this.#opened);
    this.#slotMs = slotMs;
    this.#all = all;
    this.survey = new Survey({ all, glue });
    for (const { target } of this.#opened.filter(({ target }) => target.isStopped))
      this.#notes.add(`Process ${target.pid} was stopped. To continue it: kill -CONT ${target.pid}`);
    locateForProcess(this.#opened[0]!.sources);
  }

  get hasEnded(): boolean {
    return this.#subjects.size === 0;
  }

  /** Those that have not ended. */
  get pids(): number[] {
    return [...this.#subjects].map(({ target }) => target.pid);
  }

  /** The next look. Undefined when there is none: the processes have ended, or the collector left no time. */
  async look(signal: AbortSignal): Promise<Period | undefined> {
    const start = Math.max(this.#slotStart, performance.now() - this.#slotMs / 2);
    await sleep(Math.max(0, start + Math.random() * this.#slotMs - performance.now()));
    const began = performance.now();
    const isTooLate = (): boolean => signal.aborted || performance.now() > began + MAX_LOOK_MS;
    const sightings: Sighting[] = [];
    for (const subject of this.#subjects) {
      const look = await this.#whileAlive(subject, () => subject.look(isTooLate));
      this.#dropped += look?.dropped ?? 0;
      if (!look?.sightings) return undefined;
      sightings.push(...look.sightings);
    }
    // A look that took longer, as those of a busy spell do, stands for more time.
    const ms = Math.max(this.#slotMs, STRETCH * (performance.now() - began));
    this.#slotStart = start + ms;
    const dropped = this.#dropped;
    this.#dropped = 0;
    return this.hasEnded ? undefined : { start, ms, looks: 1, dropped, ...this.#byLine(sightings, ms) };
  }

  /** There must be a period. `end` is on the clock of `performance.now()`. */
  profileOf(periods: readonly Period[], end: number): Profile {
    const [survey, { start }] = [this.survey, periods[0]!];
    const why = this.hasEnded ? 'the process ended before its heap was read whole' : survey.failure;
    const gap =
      why && !survey.latest ? [`The requests, the findings and what lines wait for are unknown: ${why}.`] : [];
    return {
      processes: this.#opened.map(({ info }) => ({
        ...info,
        script: info.script ?? survey.latest?.scripts.get(info.pid),
      })),
      startedAt: new Date(performance.timeOrigin + start).toISOString(),
      seconds: Math.round(end - start) / 1000,
      ...summaryOf(periods, { lines: this.#lines, survey, all: this.#all }),
      findings: survey.findings,
      notes: [...this.#notes, ...gap],
    };
  }

  /** The error for a recording that has nothing to show. */
  noLook(signal: AbortSignal): CommandError {
    const otherwise = signal.aborted ? 'the recording was interrupted first' : 'each overlapped a garbage collection';
    return new CommandError(`no look was completed: ${this.hasEnded ? 'the process ended first' : otherwise}`);
  }

  close(): void {
    this.survey.close();
    for (const subject of this.#opened) subject.close();
  }

  async #whileAlive<Result>(subject: Subject, read: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof EndedError) && subject.target.isAlive()) throw error;
      this.#subjects.delete(subject);
      this.#notes.add(`Process ${subject.target.pid} ended.`);
      return undefined;
    }
  }

  #byLine(sightings: readonly Sighting[], ms: number): Pick<Period, 'counts' | 'paths'> {
    const [counts, paths] = [new Map<FrameData, Counts>(), new Map<string, Path>()];
    for (const { site, count, hasArrival, samples } of sightings) {
      const frame = this.#lines.frameOf(site);
      const before = counts.get(frame) ?? NO_CALLS;
      const sum = before.last + count;
      const numbers = { waitingMs: sum * ms, first: sum, last: sum, least: sum, most: sum };
      counts.set(frame, { ...numbers, hasFallen: false, hasArrival: hasArrival || before.hasArrival });
      for (const { callers, weight } of samples) {
        const frames = [...callers.map((caller) => this.#lines.frameOf(caller)), frame];
        addPath(paths, pathKeyOf(frames), { frames, weight: weight * ms });
      }
    }
    return { counts, paths };
  }
}
