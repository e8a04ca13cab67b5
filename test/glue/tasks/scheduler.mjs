import { expect } from 'vitest';
import { evaluate, lineOf } from '../../support/program.mjs';

/** A library that runs generators. A task yields a promise, another task, or a lock. */
export const SCHEDULER = `
export const running = new Set();
export class Lock { owner; waiters = []; }
export class Task {
  waitsOn;
  constructor(generator) { this.generator = generator; }
}
export function spawn(operation, ...args) {
  const task = new Task(operation(...args));
  running.add(task);
  step(task);
  return task;
}
function step(task, input) {
  const { value, done } = task.generator.next(input);
  task.waitsOn = value;
  if (done) running.delete(task);
  else if (value instanceof Promise) value.then((result) => step(task, result));
  else if (value instanceof Lock && value.owner) value.waiters.push(task);
  else if (value instanceof Lock) (value.owner = task), step(task);
}`;

/** Its glue, over live objects. */
export const GLUE = `
import { Lock, running, Task } from './scheduler.mjs';
(globalThis[Symbol.for('taskscope.glue')] ??= []).push(({ registerGlue }) => registerGlue({
  name: 'scheduler',
  tasks: () => running,
  unwrap: (item) => (item instanceof Task ? [item.generator, item.waitsOn] : undefined),
  describeLeaf: ({ item }) => (item instanceof Lock ? { kind: 'lock', description: 'a lock', waitsOn: [item.owner] } : undefined),
}));`;

export const FILES = { 'scheduler.mjs': SCHEDULER, 'glue.mjs': GLUE };

const PRELUDE = `
import { customize, extract, registerGlue, snapshot, track } from 'taskscope';
import { Lock, running, spawn, Task } from './scheduler.mjs';
const forever = () => new Promise((resolve) => setTimeout(resolve, 600_000));
const turn = () => new Promise(setImmediate);
const names = ({ frames }) => frames.filter(({ hidden }) => !hidden).map(({ functionName }) => functionName).join(' ');
const tree = (stack) => (stack.children.length > 0 ? { [names(stack)]: stack.children.map(tree) } : names(stack));
const done = (result) => process.stdout.write(JSON.stringify(result), () => process.exit());
track();`.replaceAll('\n', ' ');

/** Runs a program that calls `done(result)`. `compile` gets its whole text. */
export function resultOf(source, compile = (text) => text) {
  return evaluate(compile(PRELUDE + source), { files: FILES });
}

/** Ways to look the stacks of a dump up by the names of their frames. */
export function tasksIn(dump, source) {
  const namesOf = ({ frames }) => frames.flatMap(({ hidden, functionName }) => (hidden ? [] : functionName)).join(' ');
  const all = (names) => dump.stacks.filter((stack) => namesOf(stack) === names);
  const one = (names) => {
    expect(all(names), dump.stacks.map(namesOf).join('\n')).toHaveLength(1);
    return all(names)[0];
  };
  return { all, one, names: dump.stacks.map(namesOf).filter(Boolean), line: (label) => lineOf(source, label) };
}
