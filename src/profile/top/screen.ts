import type { FrameData } from '../../model/dump.js';
import type { FormatOptions } from '../../model/options.js';
import type { Branch, Line, Profile } from '../profile.js';
import { ProfileText } from '../views/text.js';

const KEYS = {
  table: 'up/down select   enter stacks   space pause   q quit',
  stacks: 'up/down scroll   esc back   space pause   q quit',
};
const STEPS: Readonly<Record<string, number>> = { up: -1, k: -1, down: 1, j: 1, pageup: -10, pagedown: 10 };
const MOST_FINDINGS = 3;

/** What `top` shows, and what each key does to it. It knows nothing of the terminal. */
export class Screen {
  readonly #options: FormatOptions;
  #latest: Profile | undefined;
  #paused: Profile | undefined;
  /** A line, and not a row, since the order changes. */
  #selected: FrameData | undefined;
  /** How far the stacks are scrolled. Undefined while the table is shown. */
  #scroll: number | undefined;

  constructor(options: FormatOptions) {
    this.#options = options;
  }

  show(profile: Profile): void {
    this.#latest = profile;
  }

  press(key: string): void {
    const lines = (this.#paused ?? this.#latest)?.lines ?? [];
    const step = Object.hasOwn(STEPS, key) ? STEPS[key]! : 0;
    if (key === 'space' || key === 'p') this.#paused = this.#paused ? undefined : this.#latest;
    else if (this.#scroll !== undefined)
      this.#scroll = ['escape', 'left', 'return', 'backspace'].includes(key) ? undefined : this.#scroll + step;
    else if (lines.length > 0) {
      this.#selected = lines[clamp(this.#indexIn(lines) + step, lines.length - 1)]!.frame;
      if (['return', 'enter', 'right'].includes(key)) this.#scroll = 0;
    }
  }

  /** Exactly that many rows, once there is a profile. */
  rows(height: number): string[] {
    const profile = this.#paused ?? this.#latest;
    if (!profile) return ['taking the first looks'];
    const text = new ProfileText(profile, this.#options);
    const { strong, faint, warning } = text.theme;
    const findings = text.findings(MOST_FINDINGS).slice(0, Math.floor(height / 3));
    const state = this.#paused ? `${warning('paused')}  ` : '';
    const head = [state + strong(text.heading()), ...findings, ...text.notes(), ''];
    const room = Math.max(2, height - head.length - 1);
    const body = this.#scroll === undefined ? this.#table(text, profile, room) : this.#stacks(text, profile, room);
    const keys = faint(KEYS[this.#scroll === undefined ? 'table' : 'stacks']);
    const rows = [...head, ...body];
    return [...Array.from({ length: height - 1 }, (_, row) => rows[row] ?? ''), keys];
  }

  #table(text: ProfileText, { lines }: Profile, room: number): string[] {
    if (lines.length === 0) return ['No call is suspended at an await.'];
    const index = this.#indexIn(lines);
    // The head and the selected line's source take a row each.
    const fit = Math.max(1, room - 2);
    const first = Math.max(0, index + 1 - fit);
    const [head, ...rows] = text.table(lines.slice(first, first + fit));
    const marked = rows.flatMap((row, at) =>
      first + at === index
        ? [`> ${text.theme.strong(row)}`, ...text.source(lines[index]!.frame).map((source) => `  ${source}`)]
        : `  ${row}`,
    );
    return [`  ${text.theme.faint(head!)}`, ...marked];
  }

  #stacks(text: ProfileText, { tree }: Profile, room: number): string[] {
    const frame = this.#selected!;
    const stacks = text.tree(through(tree, frame));
    const head = [`Stacks through ${text.label(frame)}`, ...text.source(frame), ''];
    this.#scroll = clamp(this.#scroll!, stacks.length + head.length - room);
    return [...head, ...(stacks.length > 0 ? stacks.slice(this.#scroll) : ['No call waits there any more.'])];
  }

  #indexIn(lines: readonly Line[]): number {
    return Math.max(
      0,
      lines.findIndex(({ frame }) => frame === this.#selected),
    );
  }
}

/** The branches that lead to the line, with all that is below it. */
function through(branches: readonly Branch[], frame: FrameData): Branch[] {
  return branches.flatMap((branch) => {
    if (branch.frame === frame) return branch;
    const children = through(branch.children, frame);
    return children.length > 0 ? { ...branch, children } : [];
  });
}

function clamp(value: number, most: number): number {
  return Math.max(0, Math.min(value, most));
}
