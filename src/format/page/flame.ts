import { formatCount, formatNumber } from '../quantities.js';
import { button, element } from './elements.js';
import { boxesOf, graver, type Box } from './flame-boxes.js';
import type { Stop } from './stepper.js';
import type { TaskTree } from './tasks.js';

const MOST_ROWS = 24;
/** How many of the rows above a zoomed box are shown, beside the top one. */
const ROWS_ABOVE = 4;
/**
 * Shares of the graph's width. However few their tasks, the first boxes of a row are wide enough to click, and those that
 * lead to a finding to read. Any others that could not be seen are joined into one.
 */
const WIDTH = { visible: 0.004, clickable: 0.02, legible: 0.04, noticeable: 0.1 };
const MOST_WIDENED = 8;

/** Zooms to the box with this id, if there is one, and jumps to the stops, if there are any. */
type Navigate = (zoom: string | undefined, stops: readonly Stop[]) => void;

/** Where tasks wait, outermost call at the top. A box with something below it zooms in, and a wait goes to its tasks. */
export class FlameGraph {
  readonly element = element('div', 'flame');
  readonly #boxes: readonly Box[];
  readonly #navigate: Navigate;
  #zoomed: Box | undefined;

  constructor(trees: readonly TaskTree[], rootLabel: string, navigate: Navigate) {
    this.#boxes = boxesOf(trees, rootLabel);
    this.#navigate = navigate;
  }

  /** Draws the graph from the box with this id down, or all of it if it has no such box. */
  zoom(id: string | undefined): void {
    const hasFocus = this.element.contains(document.activeElement);
    this.#zoomed = this.#boxes.find((box) => box.id === id) ?? this.#boxes[0]!;
    const shown = this.#column(this.#zoomed, 1, 1);
    this.element.replaceChildren(element('div', 'above', ...this.#rowsAbove(this.#zoomed)), shown);
    if (hasFocus) shown.querySelector('button')!.focus();
  }

  #rowsAbove({ parent }: Box): HTMLElement[] {
    const above: Box[] = [];
    for (let box = parent; box; box = box.parent) above.push(box);
    above.reverse();
    // Up here a wait only zooms out.
    const row = (box: Box): HTMLElement => this.#box(box, () => this.#navigate(box.id, []));
    const leftOut = above.slice(1, -ROWS_ABOVE);
    if (leftOut.length < 2) return above.map(row);
    const zoomOut = (): void => this.#navigate((above.at(-MOST_ROWS + 1) ?? above[0]!).id, []);
    const gap = button('box library', zoomOut, `… ${formatCount(leftOut.length, 'row')} above`);
    return [row(above[0]!), gap, ...above.slice(-ROWS_ABOVE).map(row)];
  }

  /** `width` is the box's share of the graph's. */
  #column(box: Box, width: number, rowNumber: number): HTMLElement {
    const zoom = box.height > 0 && box !== this.#zoomed ? box.id : undefined;
    const head = this.#box(box, () => (zoom || box.stops.length > 0) && this.#navigate(zoom, box.stops));
    // A tower of boxes that are too narrow to read would only push the tasks down.
    const isCut = rowNumber >= MOST_ROWS || (width < WIDTH.legible && !box.trouble);
    if (!isCut || box.height < 2) return element('div', 'column', head, this.#row(box, width, rowNumber));
    const label = `… ${formatCount(box.height, 'more row')}`;
    const cut = button(`box cut ${box.trouble ?? 'library'}`, () => this.#navigate(box.id, []), label);
    cut.title = label;
    return element('div', 'column', head, cut);
  }

  #row(parent: Box, width: number, rowNumber: number): HTMLElement {
    const children = [...parent.children.values()].filter(({ count }) => count > 0).sort(byImportance);
    const widthOf = (count: number, least: number): number =>
      Math.max((width * count) / parent.count, Math.min(least, width));
    const parts: { width: number; draw: (width: number) => HTMLElement }[] = [];
    const narrow: Box[] = [];
    for (const [index, box] of children.entries()) {
      const least = box.trouble ? WIDTH.noticeable : WIDTH.clickable;
      const wanted = widthOf(box.count, index < MOST_WIDENED ? least : 0);
      if (index >= MOST_WIDENED && wanted < WIDTH.visible) narrow.push(box);
      else parts.push({ width: wanted, draw: (given) => this.#column(box, given, rowNumber + 1) });
    }
    if (narrow.length > 0) {
      const count = narrow.reduce((sum, box) => sum + box.count, 0);
      parts.push({ width: widthOf(count, WIDTH.clickable), draw: () => this.#joined(narrow, count) });
    }
    // What was widened takes its room from the rest.
    const whole = Math.max(
      width,
      parts.reduce((sum, part) => sum + part.width, 0),
    );
    const row = element('div', 'row');
    for (const part of parts) {
      row.appendChild(part.draw((width * part.width) / whole)).style.width = `${(100 * part.width) / whole}%`;
    }
    return row;
  }

  /** One box for several that are too narrow. It leads to all their tasks. */
  #joined(boxes: readonly Box[], count: number): HTMLElement {
    const jump = (): void => {
      const all = [...boxes];
      for (const box of all) for (const child of box.children.values()) if (child.count > 0) all.push(child);
      this.#navigate(
        undefined,
        all.flatMap(({ stops }) => stops),
      );
    };
    const tone = boxes.map(({ trouble }) => trouble).reduce(graver) ?? 'library';
    const label = `in ${formatCount(boxes.length, 'other place')}`;
    const joined = this.#box({ label, detail: '(too narrow to draw)', tone, count }, jump);
    joined.classList.add('cut');
    return element('div', 'column', joined);
  }

  #box({ label, detail, tone, count }: Pick<Box, 'label' | 'detail' | 'tone' | 'count'>, act: () => void): HTMLElement {
    const made = button(`box ${tone}`, act, element('span', '', `${formatNumber(count)} `), label);
    const percent = (100 * count) / this.#boxes[0]!.count;
    made.title = `${label} ${detail}\n${formatCount(count, 'task')}, ${percent < 1 ? 'under 1' : Math.round(percent)}%`;
    return made;
  }
}

function byImportance(a: Box, b: Box): number {
  const rank = ({ trouble }: Box): number => (trouble === 'stuck' ? 2 : trouble === 'likely' ? 1 : 0);
  return rank(b) - rank(a) || b.count - a.count;
}
