import type { Debugger, Runtime } from 'node:inspector';
import { types } from 'node:util';
import type { Site } from '../model/site.js';
import dependencies from './dependencies.cjs';
import { codeOf, startOf } from './function-code.js';
import { withInspector, type Inspector } from './inspector.js';
import { entryOf, variablesIn, type Variables } from './scopes.js';
import { offsetIn, placeIn, scriptTexts } from './script-text.js';

/** An async generator that waits at an `await` is `suspended` too. */
export type GeneratorState = 'created' | 'running' | 'suspended' | 'closed';

/** A generator at one moment. */
export interface GeneratorView extends Variables {
  readonly state: GeneratorState;
  readonly isAsync: boolean;
  /** Where it is suspended. In any other state, the start of its function. */
  readonly site: Site;
  /** Whether it is suspended in a `yield*`. */
  readonly isDelegating: boolean;
  /** Whether it is suspended at a plain `yield`, so that only a call of its methods moves it. */
  readonly isIdle: boolean;
  readonly generatorFunction: object;
  /** Its `this`. */
  readonly receiver: unknown;
  /** A variable of the functions or the module around it. */
  readonly outerVariable: (name: string) => unknown;
}

/** Whether the value is a native sync or async generator. Runs none of its code. */
export function isGenerator(value: unknown): value is Generator | AsyncGenerator {
  return types.isGeneratorObject(value);
}

/** Reads a generator without resuming it. Throws where the inspector is denied or not built in. */
export function readGenerator(generator: object): GeneratorView {
  if (!isGenerator(generator)) throw new TypeError('Expected a generator object');
  return withInspector((inspector) => {
    const properties = inspector.propertiesOf(inspector.idOf(generator));
    const remoteFunction = properties.get('[[GeneratorFunction]]');
    const code = remoteFunction?.objectId === undefined ? undefined : codeOf(inspector, remoteFunction.objectId);
    const script = code && scriptTexts([code.location.scriptId]).get(code.location.scriptId);
    if (!remoteFunction || !code || !script) throw new Error('The inspector could not find the code of the generator');

    const generatorFunction = inspector.valueOf(remoteFunction) as object;
    const receiver = properties.get('[[GeneratorReceiver]]');
    const start = startOf(code, script);
    const location = properties.get('[[GeneratorLocation]]')?.value as Debugger.Location | undefined;
    const offset = offsetIn(script, location ?? code.location);
    const parameters = offsetIn(script, code.location);
    let state = properties.get('[[GeneratorState]]')?.value as GeneratorState;
    const rest = script.text.slice(parameters, start + code.text.length);
    // An async function, which the heap reader may ask about, starts at once. It may be an arrow, too.
    const mayBeNew = state === 'suspended' && types.isGeneratorFunction(generatorFunction);
    if (mayBeNew && offset <= parameters + bodyStartIn(rest)) state = 'created';

    const functionPlace = placeIn(script, start);
    const site: Site = {
      script: script.url,
      ...(state === 'suspended' ? placeIn(script, offset) : functionPlace),
      functionName: nameOf(generatorFunction),
      functionLine: functionPlace.line,
      functionColumn: functionPlace.column,
    };
    const keyword = state === 'suspended' ? /yield\b(?:(?:[^\S\n]|\/\*.*?\*\/)*\*)?/y : null;
    if (keyword) keyword.lastIndex = offset;
    const yielding = keyword?.exec(script.text)?.[0];
    return {
      state,
      isDelegating: yielding?.endsWith('*') === true,
      isIdle: yielding?.endsWith('*') === false,
      isAsync: types.isAsyncFunction(generatorFunction),
      site,
      generatorFunction,
      receiver: receiver && inspector.valueOf(receiver),
      ...scopesOf(inspector, properties.get('[[Scopes]]')),
    };
  });
}

/** V8 says "suspended" of a generator that has not started too, and places it at or before its opening brace. */
function bodyStartIn(parametersAndBody: string): number {
  const plain = /^\([^()'"`/]*\)\s*(?=\{)/.exec(parametersAndBody);
  if (plain) return plain[0].length;
  const { parseExpression } = dependencies.parser();
  const head = 'async function*';
  const parsed = parseExpression(head + parametersAndBody, { errorRecovery: true });
  return parsed.type === 'FunctionExpression' ? (parsed.body.start ?? 0) - head.length : 0;
}

function nameOf(fn: object): string | null {
  const name: unknown = Reflect.getOwnPropertyDescriptor(fn, 'name')?.value;
  return typeof name === 'string' && name !== '' ? name : null;
}

// The list is taken over whole. Listing it through the protocol would describe each value, which reads an error's stack.
export function scopesOf(
  inspector: Inspector,
  remote: Runtime.RemoteObject | undefined,
): Pick<GeneratorView, 'variables' | 'blocks' | 'outerVariable'> {
  type Listed = readonly { description: string; object: object }[];
  // The list has no prototype.
  const all = remote ? Array.from(inspector.valueOf(remote) as Listed) : [];
  const listed = all.filter(({ description }) => !/^(With|Global)/.test(description));
  const count = listed.findIndex(({ description }) => description.startsWith('Local')) + 1;
  const objects = listed.map(({ object }) => object);
  const outerVariable = (name: string): unknown => objects.slice(count).flatMap((each) => entryOf(each, name))[0]?.[1];
  return { ...variablesIn(objects.slice(0, count)), outerVariable };
}
