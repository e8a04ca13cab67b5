import type { Class, ClassMethod, Function as FunctionNode } from '@babel/types';
import { isClassNode } from '../source/names.js';
import { docTypesIn } from './doc-types.js';
import { docAt, getDoc } from './doc.js';
import { type Parameter, parameterOf, typeIn, variablesOf, withTags } from './parameters.js';
import { type Callable, isNative } from './predicates.js';
import { findDefinition } from './source.js';
import { syntaxOf } from './syntax.js';
import { type Layer, layersOf, unwrap } from './unwrap.js';

/** What `signature` reads beyond the function's own list of parameters. Each is off by default. */
export interface SignatureOptions {
  /** Give a subclass that has no constructor the signature of the nearest one that it extends. */
  readonly inherit?: boolean;
  /** Give a destructured parameter its `members`, and have `bind` fill those. */
  readonly destructure?: boolean;
  /** Take types from `@param` and `@returns`, where the source has none. */
  readonly jsDoc?: boolean;
}

/** What a function takes and returns. */
export class Signature {
  /** In order, without TypeScript's `this`. */
  readonly parameters: readonly Parameter[];
  /** From TypeScript source, or with the option `jsDoc` from a comment. */
  readonly returnType: string | null;

  /** @internal */
  constructor(parameters: readonly Parameter[], returnType: string | null) {
    this.parameters = parameters;
    this.returnType = returnType;
  }

  /**
   * The arguments of a call, by the name of the parameter that each goes to. A rest parameter gets an array.
   * As in a call, no count is wrong: a parameter without an argument is left out, and so is a surplus argument.
   */
  bind(...args: unknown[]): Record<string, unknown> {
    return Object.fromEntries(
      this.parameters.flatMap((parameter, index) => {
        if (parameter.kind === 'rest') return variablesOf(parameter, args.slice(index));
        return index < args.length ? variablesOf(parameter, args[index]) : [];
      }),
    );
  }

  /** As in `(key: string, retries = 3): Promise<void>`. */
  toString(): string {
    return `(${this.parameters.map(formatParameter).join(', ')})${annotation(this.returnType)}`;
  }
}

// What the language gives a subclass that has no constructor.
const FORWARDED: Parameter = { name: 'args', kind: 'rest', default: null, type: null, optional: true };

/**
 * The signature of a function, or of a class's constructor, from the original source.
 * @throws {InspectError} `native` or `no-source`
 * @example signature((a, b = 2) => {}).bind(1) // { a: 1 }
 */
export function signature(fn: Callable, options?: SignatureOptions): Signature {
  return layersOf(fn).reduceRight(throughLayer, declaredBy(fn, options ?? {}));
}

function declaredBy(fn: Callable, options: SignatureOptions): Signature {
  const { node, source } = syntaxOf(fn);
  const declaration: FunctionNode | undefined = isClassNode(node) ? constructorOf(node) : node;
  if (!declaration) return 'superClass' in node && node.superClass ? inherited(fn, options) : new Signature([], null);
  const parameters = declaration.params
    .map((parameter) => parameterOf(parameter, source, options.destructure === true))
    .filter(({ name }) => name !== 'this');
  const returnType = typeIn(declaration.returnType, source);
  if (!options.jsDoc) return new Signature(parameters, returnType);
  const tags = docTypesIn((isClassNode(node) && constructorDoc(fn, node, declaration)) || getDoc(fn) || '');
  return new Signature(withTags(parameters, tags.params), returnType ?? tags.returnType);
}

function inherited(subclass: Callable, options: SignatureOptions): Signature {
  const parent: unknown = options.inherit && Reflect.getPrototypeOf(unwrap(subclass));
  const isWritten = typeof parent === 'function' && !isNative(unwrap(parent));
  return isWritten ? signature(parent, options) : new Signature([FORWARDED], null);
}

function constructorDoc(fn: Callable, { body }: Class, constructor: FunctionNode): string | null {
  const definition = findDefinition(fn);
  return definition?.path ? docAt({ ...definition, path: [...definition.path, body, constructor] }) : null;
}

function constructorOf({ body }: Class): ClassMethod | undefined {
  return body.body.find(
    (member): member is ClassMethod => member.type === 'ClassMethod' && member.kind === 'constructor',
  );
}

function throughLayer(inner: Signature, layer: Layer): Signature {
  if (layer.kind === 'proxy') return inner;
  const isGiven = (index: number): boolean =>
    layer.kind === 'bound' ? index < layer.argumentCount : index === inner.parameters.length - 1;
  const parameters = inner.parameters.filter(({ kind }, index) => kind === 'rest' || !isGiven(index));
  return new Signature(parameters, layer.kind === 'bound' ? inner.returnType : null);
}

function formatParameter({ name, kind, default: fallback, type, optional }: Parameter): string {
  if (kind === 'rest') return `...${name}${annotation(type)}`;
  if (fallback !== null) return `${name}${annotation(type)} = ${fallback}`;
  return `${name}${optional ? '?' : ''}${annotation(type)}`;
}

function annotation(type: string | null): string {
  return type === null ? '' : `: ${type}`;
}
