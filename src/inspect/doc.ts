import type { Comment } from '@babel/types';
import type { Definition } from '../source/definition.js';
import { commentsBefore } from './comments.js';
import { overriddenBy } from './overrides.js';
import type { Callable } from './predicates.js';
import { findDefinition } from './source.js';
import { unwrap } from './unwrap.js';

const ABOUT_SOMETHING_ELSE = /(^|\s)@(file|fileoverview|license|copyright|module|packageDocumentation|typedef)\b/;
const INHERIT = /^\{?@inheritdoc\}?$/i;

/**
 * The text of a function's or class's JSDoc comment, with its tags and without its asterisks.
 * A method without one gets that of the method it overrides. Null where there is none, as for a native function.
 */
export function getDoc(fn: Callable): string | null {
  const own = ownDoc(fn);
  if (own !== null) return own;
  for (const overridden of overriddenBy(unwrap(fn))) {
    const inherited = ownDoc(overridden);
    if (inherited !== null) return inherited;
  }
  return null;
}

/** The comments right above a function or class, as they are written. Null where there are none. */
export function getComments(fn: Callable): string | null {
  const definition = findDefinition(fn);
  const comments = definition ? commentsBefore(definition) : [];
  return comments.length > 0 ? comments.map(asWritten).join('\n') : null;
}

function ownDoc(fn: Callable): string | null {
  const definition = findDefinition(fn);
  return definition && docAt(definition);
}

/** The text of the JSDoc comment that is written at a definition. */
export function docAt(definition: Definition): string | null {
  const comment = commentsBefore(definition).findLast(isJsDoc);
  if (!comment) return null;
  const lines = comment.value.split(/\r\n?|\n/).map((line) => line.replace(/^\s*\* ?|^\s+/, '').trimEnd());
  const text = lines.join('\n').trim();
  return text === '' || INHERIT.test(text) || ABOUT_SOMETHING_ELSE.test(text) ? null : text;
}

function isJsDoc({ type, value }: Comment): boolean {
  return type === 'CommentBlock' && /^\*(?!\*)/.test(value);
}

function asWritten({ type, value, loc }: Comment): string {
  if (type === 'CommentLine') return `//${value}`;
  const indentation = new RegExp(`(\\r\\n?|\\n)[ \\t]{0,${loc?.start.column ?? 0}}`, 'g');
  return `/*${value.replace(indentation, '\n')}*/`;
}
