import type { ContextData, FrameData } from '../model/dump.js';
import { callView, contextViews } from './frame-views.js';
import { outlineOf } from './outline.js';
import { headline, textReport } from './text-report.js';
import { themeOf, type Theme } from './theme.js';
import type { CallFrameView, ContextView, GroupView } from './views.js';
import { wordingOf, type OutlineOptions, type Printable } from './wording.js';

export type { Printable };

/** Draws a dump as a tree, findings first. No newline ends it. */
export function formatTree(dump: Printable, options: OutlineOptions = {}): string {
  const theme = themeOf(options);
  return textReport(outlineOf(dump, options), (tasks) => paragraphsOf(tasks, theme), theme, options);
}

/** One entry and all that is below it. */
export function drawTask(task: GroupView, theme: Theme): string {
  const drawing = new Drawing(theme);
  drawing.task(task, '', '');
  return drawing.lines.join('\n');
}

/** One frame as the tree draws it, with its line and all that it holds open. */
export function formatFrame(frame: FrameData): string {
  const drawing = new Drawing(themeOf({}));
  drawing.call(callView([frame], wordingOf({ stacks: [] }, {}), 0), '', '');
  return drawing.lines.join('\n');
}

/** One context as the tree draws it, with its inner stack and its entries. */
export function formatContext(context: ContextData): string {
  const drawing = new Drawing(themeOf({}));
  drawing.context(contextViews([[context]], wordingOf({ stacks: [] }, {}), 0, null)[0]!, '', '');
  return drawing.lines.join('\n');
}

function paragraphsOf(tasks: readonly GroupView[], theme: Theme): string[] {
  const paragraphs: string[][] = [];
  let afterOneLiner = false;
  for (const task of tasks) {
    // A list of handles reads best with no blank lines in it.
    const oneLiner = task.title === null && task.children.length === 0;
    if (!(oneLiner && afterOneLiner)) paragraphs.push([]);
    paragraphs.at(-1)!.push(drawTask(task, theme));
    afterOneLiner = oneLiner;
  }
  return paragraphs.map((entries) => entries.join('\n'));
}

/** In each method, `lead` starts the first line and `indent` the others. */
class Drawing {
  readonly lines: string[] = [];
  readonly #theme: Theme;

  constructor(theme: Theme) {
    this.#theme = theme;
  }

  task(task: GroupView, lead: string, indent: string): void {
    const { marks, faint, leaf, error } = this.#theme;
    this.#line(lead, headline(task, this.#theme));
    if (task.title !== null) this.#stack(task, indent);
    else {
      for (const text of task.leaves.slice(1)) this.#line(indent, leaf(text));
      for (const text of task.errors) this.#line(indent, error(`${marks.warning} ${text}`));
    }
    const margin = task.title === null ? indent : `${indent}  `;
    if (task.leafSource !== null) {
      this.#line(margin + (task.children.length > 0 ? marks.detail : marks.lastDetail), task.leafSource);
    }
    task.children.forEach((child, index) => {
      const last = index === task.children.length - 1;
      const [middle, end] =
        child.relation === 'spawned' ? [marks.spawned, marks.lastSpawned] : [marks.awaited, marks.lastAwaited];
      const branch = margin + (last ? end : middle);
      if ('to' in child) this.#line(branch, faint(child.text));
      else this.task(child, branch, `${margin}${last ? ' ' : marks.rail}  `);
    });
  }

  #stack({ frames, leaves, errors }: GroupView | ContextView, indent: string): void {
    const { marks, faint, leaf, error } = this.#theme;
    frames.forEach((frame, index) => {
      const last = index === frames.length - 1 && leaves.length === 0;
      const lead = indent + (last ? marks.lastFrame : marks.frame);
      if ('gap' in frame) this.#line(lead, faint(`${marks.gap} ${frame.gap}`));
      else this.call(frame, lead, indent + (last ? '  ' : marks.frameRail));
    });
    leaves.forEach((text, index) => this.#line(indent + (index === 0 ? marks.lastFrame : '  '), leaf(text)));
    for (const text of errors) this.#line(`${indent}  `, error(`${marks.warning} ${text}`));
  }

  call(call: CallFrameView, lead: string, indent: string): void {
    const { marks, faint, strong, place } = this.#theme;
    const where = call.place === null ? '' : ` at ${(call.user ? place : faint)(call.place)}`;
    this.#line(lead, (call.user ? strong(call.name) : call.name) + where + this.#remarks(call.remarks));
    this.#contexts(call.contexts, indent, call.source === null);
    if (call.source !== null) this.#line(indent + marks.lastDetail, call.source);
    for (const local of call.locals) this.#line(`${indent}    `, faint(local));
  }

  #contexts(contexts: readonly ContextView[], indent: string, nothingFollows: boolean): void {
    const { marks } = this.#theme;
    contexts.forEach((context, index) => {
      const last = nothingFollows && index === contexts.length - 1;
      this.context(context, indent + (last ? marks.lastDetail : marks.detail), `${indent}${last ? ' ' : marks.rail} `);
    });
  }

  context(context: ContextView, lead: string, indent: string): void {
    this.#line(lead, context.text + this.#remarks(context.remarks));
    this.#stack(context, indent);
    this.#contexts(context.children, indent, true);
  }

  #remarks(remarks: readonly string[]): string {
    return remarks.length === 0 ? '' : `  ${this.#theme.faint(`(${remarks.join(', ')})`)}`;
  }

  #line(lead: string, text: string): void {
    this.lines.push(this.#theme.faint(lead) + text);
  }
}
