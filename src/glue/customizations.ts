import { promisify } from 'node:util';
import { codeOf, functionKeyOf, functionKeysOf, type FunctionCode } from '../engine/function-code.js';
import { withInspector } from '../engine/inspector.js';
import { dataProperty } from '../engine/preview.js';
import { scriptTexts } from '../engine/script-text.js';
import { shared } from '../engine/shared.js';
import type { FrameData } from '../model/dump.js';
import { siteOf } from './frame-site.js';
import type { FrameCall, FrameChange, Glue } from './types.js';
import { warn } from './warn.js';

type Rule = FrameChange & { readonly elaborate?: (frame: FrameData, call: FrameCall) => FrameChange | undefined };

interface Customizations {
  /** By script id and position. Naming a script takes the debugger, so that waits for the next extraction. */
  readonly pending: Map<string, { readonly code: FunctionCode; readonly rule: Rule }>;
  /** By the start of the function in the code that runs, which is all that a frame has of it. */
  readonly placed: Map<string, Rule>;
}

const customizations = (): Customizations =>
  shared('customizations', (): Customizations => ({ pending: new Map(), placed: new Map() }));

/** Remembers the rule for the function's code, and not for the function, which may then be collected. */
export function addCustomization(fn: object, rule: Rule): void {
  shared('program-glue', () => ({}));
  let code: FunctionCode | undefined;
  try {
    code = withInspector((inspector) => codeOf(inspector, inspector.idOf(fn)));
    const isPromisified = code?.text === Function.prototype.toString.call(promisify(() => {}));
    if (!code || isPromisified) return warnOfNoFrames(fn, isPromisified);
  } catch {
    // A library that customizes its frames must still load where the inspector is denied.
  }
  if (!code) return;
  const { pending } = customizations();
  const key = `${code.location.scriptId}:${code.location.lineNumber}:${code.location.columnNumber}`;
  pending.set(key, { code, rule: { ...pending.get(key)?.rule, ...rule } });
}

function warnOfNoFrames(fn: object, isPromisified: boolean): void {
  const name = dataProperty(fn, 'name');
  const why = isPromisified
    ? 'util.promisify() made it, and it is in no stack. Customize an async function that awaits it'
    : 'it is native, and has no frames';
  warn(
    'NO_FRAMES',
    `customize() has no effect on ${typeof name === 'string' && name ? name : 'this function'}: ${why}.`,
  );
}

/** The glue that applies every call of `customize`, or none when there was no call. */
export function customizationGlue(): Glue[] {
  const { pending, placed } = customizations();
  if (pending.size === 0 && placed.size === 0) return [];
  const elaborateFrame = (frame: FrameData, call: FrameCall): FrameChange | undefined => {
    if (pending.size > 0) placePending();
    const site = siteOf(frame);
    const rule = site && placed.get(functionKeyOf(site));
    if (!rule) return undefined;
    const { elaborate, ...change } = rule;
    return { ...change, ...elaborate?.(frame, call) };
  };
  return [{ name: 'customize', elaborateFrame }];
}

function placePending(): void {
  const { pending, placed } = customizations();
  const entries = [...pending.values()];
  pending.clear();
  const scripts = scriptTexts(entries.map(({ code }) => code.location.scriptId));
  for (const { code, rule } of entries) {
    const script = scripts.get(code.location.scriptId);
    for (const key of script ? functionKeysOf(code, script) : []) placed.set(key, { ...placed.get(key), ...rule });
  }
}
