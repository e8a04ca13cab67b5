import type { Debugger } from 'node:inspector';
import type { Inspector } from './inspector.js';
import { offsetIn, type ScriptText } from './script-text.js';

/** The code of a function, which all its closures share. It keeps no closure alive. */
export interface FunctionCode {
  /** Where the parameters start, or where an arrow function does. */
  readonly location: Debugger.Location;
  readonly text: string;
}

/** The code behind the function of this id, through `bind` and proxies. Undefined for a native function. */
export function codeOf(inspector: Inspector, functionId: string): FunctionCode | undefined {
  const properties = inspector.propertiesOf(functionId);
  const wrapped = (properties.get('[[TargetFunction]]') ?? properties.get('[[Target]]'))?.objectId;
  if (wrapped) return codeOf(inspector, wrapped);
  const location = properties.get('[[FunctionLocation]]')?.value as Debugger.Location | undefined;
  if (!location) return undefined;
  const fn = inspector.valueOf({ type: 'function', objectId: functionId });
  return { location, text: Function.prototype.toString.call(fn) };
}

/** The index at which a call site says that the function starts: its first keyword, or a method's name. */
export function startOf({ location, text }: FunctionCode, script: ScriptText): number {
  const offset = offsetIn(script, location);
  // A class prints as a whole, and runs as its constructor.
  const isConstructor = /^class[\s{]/.test(text) && script.source[offset] === '(';
  const start = script.source.lastIndexOf(isConstructor ? 'constructor' : text, offset);
  return start < 0 ? offset : start;
}
