import { memo } from '../../model/memo.js';
import { lastNameOf } from '../../source/nodes.js';
import { endpointsOf } from './endpoints/index.js';
import { passesThrough, textOf, type Code } from './syntax/code.js';
import { madeBy, type Subject } from './syntax/subject.js';
import type { Wait } from '../types.js';

const KINDS = [
  { kind: 'worker', noun: 'worker', maker: /^Worker$/, module: 'worker_threads' },
  { kind: 'process', noun: 'child process', maker: /^(?:spawn|fork|exec|execFile)$/, module: 'child_process' },
] as const;

/**
 * `worker` or `child process`, when the subject is one that has exited, or a stream of one. Nothing may be left of it
 * by then: a worker drops its listeners as it exits. So this goes by the line that made it, of which nothing is open.
 */
export function endedBehind(subject: Subject, wait: Wait): string | undefined {
  const made = wait.isLost ? makerOf(subject) : undefined;
  if (!made) return undefined;
  const mayBeIt = endpointsOf(wait).list.some(({ kind, resources: [own] }) => {
    const origin = own!.origin;
    return (
      kind === made.kind && own!.type !== 'MESSAGEPORT' && (origin.length === 0 || passesThrough(origin, made.call))
    );
  });
  return mayBeIt ? undefined : made.noun;
}

const makerOf = memo((subject: Subject) =>
  KINDS.flatMap(({ kind, noun, maker, module }) => {
    const call = madeBy(subject, maker);
    return call && isImported(call, module) ? { kind, noun, call } : [];
  }).at(0),
);

/** A queue library's `Worker` is no thread. */
function isImported({ node, around: [program], text }: Code, module: string): boolean {
  const statements = program?.type === 'Program' ? program.body : [];
  return statements.some((statement) => {
    const isImport = statement.type === 'ImportDeclaration' || statement.type === 'VariableDeclaration';
    const words: readonly string[] = (isImport && textOf({ node: statement, text }).match(/\w+/g)) || [];
    return words.includes(module) && words.includes(lastNameOf(node));
  });
}
