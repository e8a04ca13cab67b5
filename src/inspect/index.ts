// The entry point `taskscope/inspect`: reflection on callers, functions, classes and source. It loads no tracker.
/// <reference types="node" preserve="true" />
export { getClosureVars } from './closure.js';
export { type CallerContext, getContext } from './context.js';
export { getComments, getDoc } from './doc.js';
export { InspectError, type InspectErrorCode } from './error.js';
export { getClassName, parseFile } from './files.js';
export type { Frame } from './frame.js';
export { type ClassTree, getClassTree, getPrototypeChain } from './hierarchy.js';
export { getAttrStatic, getMembers, getMembersStatic, type Member } from './members.js';
export type { ModuleName } from './module-source.js';
export type { ModuleInfo } from './module.js';
export {
  type AnyClass,
  type Callable,
  isAsyncFunction,
  isAsyncGenerator,
  isAsyncGeneratorFunction,
  isAwaitable,
  isBound,
  isClass,
  isFunction,
  isGenerator,
  isGeneratorFunction,
  isModuleNamespace,
  isNative,
  isPromise,
} from './predicates.js';
export type { Parameter } from './parameters.js';
export { type Signature, signature, type SignatureOptions } from './signature.js';
export { getFile, getModule, getSource, getSourceLines, type SourceLines } from './source.js';
export { getOrigin, getStack, type StackOptions } from './stack.js';
export { getGeneratorLocals, getGeneratorState, getPromiseState } from './suspended.js';
export { getTrace } from './trace.js';
export { unwrap } from './unwrap.js';
export type { GeneratorState } from '../engine/generator.js';
export type { PromiseState } from '../engine/internal-slots.js';
