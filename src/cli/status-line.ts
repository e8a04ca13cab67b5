/** One line of progress that is written over, and only on a terminal. */
export class StatusLine {
  #text = '';

  show(text: string): void {
    const { stderr } = process;
    if (!stderr.isTTY || process.env['TERM'] === 'dumb' || text === this.#text) return;
    this.#text = text;
    stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
  }
}
