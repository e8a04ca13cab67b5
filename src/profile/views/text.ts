import { asciiPunctuation, escapeCommands, escapeText, sourceText } from '../../format/escape.js';
import { findingViews } from '../../format/findings.js';
import { clickableFolder, functionLabel, placeLabel } from '../../format/positions.js';
import { processLabel } from '../../format/process-label.js';
import { formatCount, formatDuration, formatNumber } from '../../format/quantities.js';
import { findingLines } from '../../format/text-report.js';
import { themeOf, type Theme } from '../../format/theme.js';
import type { FrameData, ProcessInfo } from '../../model/dump.js';
import type { FormatOptions } from '../../model/options.js';
import type { Branch, Line, Profile, Trend } from '../profile.js';

const TITLES: Readonly<Record<Trend, string>> = {
  growing: 'Only grew',
  moving: 'Came and went',
  still: 'Never moved',
};
const [MOST_LINES, MOST_FINDINGS, MOST_BRANCHES, LONGEST_WAIT] = [20, 8, 10, 120];
const [BARS, ASCII_BARS] = ['▁▂▃▄▅▆▇█', '_.:-=+*#'];
const MEAN_WIDTH = 7;

/** The findings, the table of lines and, unless `isFlat`, the tree. */
export function formatText(profile: Profile, options: FormatOptions, isFlat: boolean): string {
  const text = new ProfileText(profile, options);
  const { strong, faint } = text.theme;
  const most = options.hidden ? Infinity : MOST_LINES;
  const tables = Object.entries(TITLES).map(([trend, title]) => {
    const lines = profile.lines.filter((line) => line.trend === trend);
    const shown = lines.slice(0, most);
    const [head, ...rows] = text.table(shown);
    const rest =
      lines.length > most ? [faint(`and ${formatCount(lines.length - most, 'more line')}; --all lists them`)] : [];
    const withSources = rows.flatMap((row, index) => [row, ...text.source(shown[index]!.frame)]);
    return lines.length === 0 ? [] : [strong(title), faint(head!), ...withSources, ...rest];
  });
  const hasTree = !isFlat && profile.tree.some(({ children }) => children.length > 0);
  const paragraphs = [
    [text.heading()],
    text.findings(),
    ...tables,
    profile.lines.length === 0 ? ['No call was suspended at an await in any look.'] : [],
    hasTree ? [strong('By caller'), ...text.tree(profile.tree)] : [],
    text.notes(),
  ];
  return `${escapeCommands(paragraphs.flatMap((lines) => lines.join('\n') || []).join('\n\n'))}\n`;
}

/** `0.04`, `9.8` or `1,204`. */
export function formatMean(mean: number): string {
  if (mean >= 99.95) return formatNumber(Math.round(mean));
  return mean < 0.005 ? '<0.01' : mean.toFixed(mean < 0.995 ? 2 : 1);
}

/** The parts of a profile as lines of text, for `record` and `top` alike. */
export class ProfileText {
  readonly theme: Theme;
  readonly #profile: Profile;
  readonly #options: FormatOptions;
  readonly #folder: string | null;

  constructor(profile: Profile, options: FormatOptions) {
    this.theme = themeOf(options);
    this.#profile = profile;
    this.#options = options;
    this.#folder = clickableFolder(profile.processes[0] as ProcessInfo);
  }

  heading(): string {
    const { processes, looks, seconds, dropped } = this.#profile;
    const [first] = processes as ProcessInfo[];
    const who =
      processes.length > 1
        ? `processes ${processes.map(({ pid }) => pid).join(', ')}`
        : processLabel({ ...first!, threadId: 0 }, this.#folder);
    const again = dropped > 0 ? `, and ${formatNumber(dropped)} dropped for a collection` : '';
    return `${who}: ${formatCount(looks, 'look')} in ${formatDuration(1000 * seconds)}${again}`;
  }

  findings(most = MOST_FINDINGS): string[] {
    const views = findingViews(this.#profile.findings, [], true);
    const lines = views.slice(0, most).flatMap((view) => findingLines(view, this.theme));
    const rest = views.length > most ? [`and ${formatCount(views.length - most, 'more finding')}`] : [];
    return [...lines, ...rest].map((line) => this.#plain(line));
  }

  notes(): string[] {
    return this.#profile.notes.map((note) => this.theme.faint(`note: ${escapeText(note)}`));
  }

  /** The head, and a row for each line. */
  table(lines: readonly Line[]): string[] {
    const { leaf, warning } = this.theme;
    const bars = lines.map((line) => this.#bars(line));
    const widthOf = (texts: readonly string[]): number => Math.max(...texts.map(({ length }) => length));
    const labels = lines.map(({ frame }) => this.label(frame, themeOf({})));
    const [barsWidth, labelWidth] = [widthOf(['trend', ...bars]), widthOf(['line', ...labels])];
    const rows = lines.map((line, index) => {
      const label = this.label(line.frame) + ' '.repeat(labelWidth - labels[index]!.length);
      const growth = `grew from ${formatNumber(line.first)} to ${formatNumber(line.last)}`;
      const remarks = [leaf(this.#wait(line.waitsFor)), line.trend === 'growing' ? warning(`(${growth})`) : ''];
      const cells = [formatMean(line.meanWaiting).padStart(MEAN_WIDTH), bars[index]!.padEnd(barsWidth), label];
      return [...cells, remarks.filter(Boolean).join(' ')].join('  ').trimEnd();
    });
    return [`waiting  ${'trend'.padEnd(barsWidth)}  ${'line'.padEnd(labelWidth)}  waits for`, ...rows];
  }

  source({ source }: FrameData): string[] {
    const text = sourceText(source);
    return text ? [this.theme.faint(`${' '.repeat(MEAN_WIDTH)}  ${this.theme.marks.lastDetail}${text}`)] : [];
  }

  tree(branches: readonly Branch[], rails?: string): string[] {
    const { marks, strong, faint, leaf } = this.theme;
    const shown = this.#options.hidden ? branches : branches.slice(0, MOST_BRANCHES);
    const rest = branches.length - shown.length;
    const row = (mean: number, isLast: boolean, text: string): string => {
      const lead = rails === undefined ? '' : rails + (isLast ? marks.lastAwaited : marks.awaited);
      return `${formatMean(mean).padStart(MEAN_WIDTH)}  ${faint(lead)}${text}`;
    };
    const rows = shown.flatMap(({ frame, request, meanWaiting, waitsFor, children }, index) => {
      const isLast = index === branches.length - 1;
      const name = frame ? this.label(frame) : strong(this.#plain(escapeText(request!)));
      const wait = children.length === 0 && waitsFor ? `  ${leaf(this.#wait(waitsFor))}` : '';
      const below = rails === undefined ? '' : `${rails}${isLast ? ' ' : marks.rail}  `;
      return [row(meanWaiting, isLast, name + wait), ...this.tree(children, below)];
    });
    const restMean = branches.slice(shown.length).reduce((sum, { meanWaiting }) => sum + meanWaiting, 0);
    return rest > 0 ? [...rows, row(restMean, true, faint(`${marks.gap} ${formatCount(rest, 'more line')}`))] : rows;
  }

  label(frame: FrameData, { place }: Theme = this.theme): string {
    return `${functionLabel(frame)} at ${place(placeLabel(frame, this.#folder) ?? '')}`;
  }

  #bars({ history, trend }: Line): string {
    if (trend === 'still') return 'still';
    const bars = this.#options.ascii ? ASCII_BARS : BARS;
    const most = Math.max(...history);
    return history.map((mean) => (mean === 0 ? ' ' : bars[Math.round(((bars.length - 1) * mean) / most)])).join('');
  }

  #wait(text: string | null): string {
    return this.#plain(escapeText(text ?? '', LONGEST_WAIT));
  }

  #plain(text: string): string {
    return this.#options.ascii ? asciiPunctuation(text) : text;
  }
}
