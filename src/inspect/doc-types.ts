/** A `@param` tag. The name of a destructured parameter's member has a dot, as in `options.retries`. */
export interface ParamTag {
  readonly name: string;
  readonly type: string | null;
  readonly optional: boolean;
}

/** The types that a JSDoc comment gives. */
export interface DocTypes {
  readonly params: readonly ParamTag[];
  readonly returnType: string | null;
}

const TAG = /(?<=^|\s)@(param|arg|argument|returns?)\b\s*/g;

/** Takes the comment's text without its asterisks. */
export function docTypesIn(doc: string): DocTypes {
  const params: ParamTag[] = [];
  let returnType: string | null = null;
  for (const { 0: whole, 1: tag, index } of doc.matchAll(TAG)) {
    const after = doc.slice(index + whole.length);
    const length = bracedLength(after);
    const type =
      length === 0
        ? null
        : after
            .slice(1, length - 1)
            .replace(/\s*\n\s*/g, ' ')
            .trim();
    const [, bracket, name] = /^\s*(\[?)\s*(?:\.{3})?([\p{ID_Continue}$.]+)/u.exec(after.slice(length)) ?? [];
    if (tag!.startsWith('return')) returnType = type;
    else if (name)
      params.push({ name, type: type && type.replace(/=$/, ''), optional: Boolean(bracket || type?.endsWith('=')) });
  }
  return { params, returnType };
}

/** The length of the `{…}` that the text starts with, whose type may have braces of its own. */
function bracedLength(text: string): number {
  let depth = 0;
  for (const { 0: mark, index } of text.startsWith('{') ? text.matchAll(/'[^'\n]*'|"[^"\n]*"|[{}]/g) : []) {
    if (mark === '{') depth++;
    else if (mark === '}' && --depth === 0) return index + 1;
  }
  return 0;
}
