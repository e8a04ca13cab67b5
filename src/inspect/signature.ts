import type { Class, ClassMethod, Function as FunctionNode, Node } from '@babel/types';
import { isClassNode } from '../source/names.js';
import type { SourceText } from '../source/text.js';
import type { Callable } from './predicates.js';
import { type FunctionSyntax, syntaxOf } from './syntax.js';
import { type Layer, layersOf } from './unwrap.js';

/** One parameter. Its default and type are source text: nothing is evaluated. */
export interface Parameter {
  /** For a destructured parameter, its pattern. */
  readonly name: string;
  readonly kind: 'positional' | 'destructured' | 'rest';
  readonly default: string | null;
  /** From TypeScript source. */
  readonly type: string | null;
  /** Whether it has a default or a `?`, or is a rest parameter. */
  readonly optional: boolean;
}

/** What a function takes and returns. */
export class Signature {
  /** In order, without TypeScript's `this`. */
  readonly parameters: readonly Parameter[];
  /** From TypeScript source. */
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
      this.parameters.flatMap(({ name, kind }, index): [string, unknown][] => {
        if (kind === 'rest') return [[name, args.slice(index)]];
        return index < args.length ? [[name, args[index]]] : [];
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
export function signature(fn: Callable): Signature {
  return layersOf(fn).reduceRight(throughLayer, declaredBy(syntaxOf(fn)));
}

function declaredBy({ node, source }: FunctionSyntax): Signature {
  const declaration: FunctionNode | undefined = isClassNode(node) ? constructorOf(node) : node;
  if (!declaration) return new Signature('superClass' in node && node.superClass ? [FORWARDED] : [], null);
  const parameters = declaration.params.map((parameter) => describe(parameter, source));
  return new Signature(
    parameters.filter(({ name }) => name !== 'this'),
    typeIn(declaration.returnType, source),
  );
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

function describe(node: Node, source: SourceText): Parameter {
  if (node.type === 'TSParameterProperty') return describe(node.parameter, source);
  if (node.type === 'AssignmentPattern') {
    // A default in parentheses starts before its node does.
    const start = (node.right.extra?.parenStart as number | undefined) ?? node.right.start;
    return { ...describe(node.left, source), default: cut(source, start, node.end), optional: true };
  }
  const typeNode = 'typeAnnotation' in node ? node.typeAnnotation : null;
  const type = typeIn(typeNode, source);
  if (node.type === 'RestElement') return { ...describe(node.argument, source), kind: 'rest', type, optional: true };
  const facts = { default: null, type, optional: 'optional' in node && node.optional === true };
  if (node.type === 'Identifier') return { name: node.name, kind: 'positional', ...facts };

  const decorator = 'decorators' in node ? node.decorators?.at(-1) : undefined;
  const pattern = cut(source, decorator?.end ?? node.start, typeNode?.start ?? node.end);
  return { name: pattern.replace(/\s*\?$/, ''), kind: 'destructured', ...facts };
}

function typeIn(node: Node | null | undefined, source: SourceText): string | null {
  return node ? cut(source, node.start, node.end).replace(/^:\s*/, '') : null;
}

function cut({ text }: SourceText, start?: number | null, end?: number | null): string {
  return text
    .slice(start ?? 0, end ?? 0)
    .replace(/\r\n?/g, '\n')
    .trim();
}

function formatParameter({ name, kind, default: fallback, type, optional }: Parameter): string {
  if (kind === 'rest') return `...${name}${annotation(type)}`;
  if (fallback !== null) return `${name}${annotation(type)} = ${fallback}`;
  return `${name}${optional ? '?' : ''}${annotation(type)}`;
}

function annotation(type: string | null): string {
  return type === null ? '' : `: ${type}`;
}
