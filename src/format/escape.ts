/** Control characters, the marks that reorder text, line separators and halves of surrogate pairs. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\p{Cs}]/gu;
const SHORT: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
// GitHub Actions obeys `##[name]` anywhere in a line of a log, and `::name::` at its start. It may pass over invisible marks.
const BRACKET_OF_COMMAND = /\[(?<=#\p{DI}*#\p{DI}*\[)/gu;
const COLON_OF_COMMAND = /^([\p{Zs}\p{DI}]*):(?=\p{DI}*:.*:\p{DI}*:)/gmu;

/** Text that stays on its line and can't steer a terminal or a CI runner. Beyond `limit` characters it is cut. */
export function escapeText(text: string, limit = Infinity): string {
  const kept = text.length > limit ? `${text.slice(0, limit).replace(/\p{Cs}$/u, '')}...` : text;
  return kept
    .replace(UNSAFE, (character) => SHORT[character] ?? unicodeEscape(character))
    .replace(BRACKET_OF_COMMAND, unicodeEscape);
}

/**
 * Whole lines, none of which is a workflow command. It is done outside CI too: a container may not know that it runs
 * there, and a saved report may be printed there later.
 */
export function escapeCommands(lines: string): string {
  return lines.replace(BRACKET_OF_COMMAND, unicodeEscape).replace(COLON_OF_COMMAND, `$1${unicodeEscape(':')}`);
}

export const LONGEST_SOURCE = 160;

/** A line of source, fit to print. */
export function sourceText(source: string | null): string | null {
  return source ? escapeText(source.replaceAll('\t', ' '), LONGEST_SOURCE) : null;
}

/** JSON in ASCII only, which can't steer a terminal or a CI runner, and comes through a Windows shell's code page unchanged. */
export function safeJson(value: unknown): string {
  return JSON.stringify(value)
    .replace(/[\x7f-\uffff]/g, unicodeEscape)
    .replaceAll('##[', `##${unicodeEscape('[')}`);
}

/** Text for the inside of an HTML element. */
export function escapeMarkup(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

const PLAIN: Readonly<Record<string, string>> = { '→': '->', '←': '<-', '…': '...', '×': 'x', '–': '-', '—': '-' };

/** Spells the punctuation of our own sentences in ASCII. Letters are the user's, and stay. */
export function asciiPunctuation(text: string): string {
  return text.replace(/[→←…×–—]/g, (mark) => PLAIN[mark] ?? mark);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
