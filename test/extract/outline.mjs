import { readFileSync } from 'node:fs';

/** A promise that stays pending, and keeps all that waits for it alive. */
export const never = new Promise(() => {});

/** Resolves when every queued job has run. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

export const print = (value) => console.log(JSON.stringify(value));

/** A stack as a list of lines, each of which names its place by the comment that ends that line of the source. */
export function outline({ frames, leaf, error }) {
  const lines = frames
    .filter(({ hidden }) => !hidden)
    .flatMap(({ functionName, file, line, contexts }) => [
      `${functionName} @${labelAt(file, line)}`,
      ...contextLines(contexts, file),
    ]);
  return [...lines, ...(leaf ? [`-> ${leaf.kind}`] : []), ...(error ? [`! ${error}`] : [])];
}

function contextLines(contexts, file) {
  return contexts.flatMap(({ kind, variableName, line, isAsync, isExiting, innerStack, children }) => {
    const words = [isAsync && 'async', kind, variableName, `@${labelAt(file, line)}`, isExiting && 'exiting'];
    const inner = innerStack ? outline(innerStack).map((text) => `  ${text}`) : [];
    return [words.filter(Boolean).join(' '), ...inner, ...contextLines(children, file)].map((text) => `  ${text}`);
  });
}

function labelAt(file, line) {
  const text = line === null ? '' : readFileSync(file, 'utf8').split('\n')[line - 1];
  return /\/\/ (\w+)$/.exec(text)?.[1] ?? '';
}
