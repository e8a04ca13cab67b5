import { types } from 'node:util';
import type { ArrayPattern, Node, ObjectPattern } from '@babel/types';
import { dataProperty, isObject } from '../engine/preview.js';
import { lastNameOf } from '../source/nodes.js';
import type { SourceText } from '../source/text.js';
import type { ParamTag } from './doc-types.js';

/** One parameter. Its default and type are source text: nothing is evaluated. */
export interface Parameter {
  /** For a destructured parameter, its pattern. */
  readonly name: string;
  readonly kind: 'positional' | 'destructured' | 'rest';
  readonly default: string | null;
  /** From TypeScript source, or with the option `jsDoc` from a comment. */
  readonly type: string | null;
  /** Whether it has a default or a `?`, or is a rest parameter. */
  readonly optional: boolean;
  /** With the option `destructure`: the variables of a destructured parameter. */
  readonly members?: readonly Parameter[];
  /** For one of those: the property or the index that it takes. Null where that is computed, or is an object's rest. */
  readonly key?: string | number | null;
}

/** With `opens`, a destructured parameter has its `members`. */
export function parameterOf(node: Node, source: SourceText, opens: boolean): Parameter {
  if (node.type === 'TSParameterProperty') return parameterOf(node.parameter, source, opens);
  if (node.type === 'AssignmentPattern') {
    // A default in parentheses starts before its node does.
    const start = (node.right.extra?.parenStart as number | undefined) ?? node.right.start;
    return { ...parameterOf(node.left, source, opens), default: cut(source, start, node.end), optional: true };
  }
  const typeNode = 'typeAnnotation' in node ? node.typeAnnotation : null;
  const type = typeIn(typeNode, source);
  if (node.type === 'RestElement')
    return { ...parameterOf(node.argument, source, opens), kind: 'rest', type, optional: true };
  const facts = { default: null, type, optional: 'optional' in node && node.optional === true };
  if (node.type === 'Identifier') return { name: node.name, kind: 'positional', ...facts };

  const decorator = 'decorators' in node ? node.decorators?.at(-1) : undefined;
  const pattern = cut(source, decorator?.end ?? node.start, typeNode?.start ?? node.end);
  const isOpened = opens && (node.type === 'ObjectPattern' || node.type === 'ArrayPattern');
  const name = pattern.replace(/\s*\?$/, '');
  return { name, kind: 'destructured', ...facts, ...(isOpened && { members: membersOf(node, source) }) };
}

/** The parameters with the types of their tags, where the source has none. A pattern's tag goes by its place. */
export function withTags(parameters: readonly Parameter[], tags: readonly ParamTag[]): Parameter[] {
  const own = tags.filter(({ name }) => !name.includes('.'));
  const isTaken = (tag: ParamTag | undefined): boolean => parameters.some(({ name }) => name === tag?.name);
  return parameters.map((parameter, index) => {
    const byPlace = parameter.kind === 'destructured' && !isTaken(own[index]) ? own[index] : undefined;
    const tag = byPlace ?? own.find(({ name }) => name === parameter.name);
    return tag ? tagged(parameter, tag.name, tags) : parameter;
  });
}

/** The variables that an argument fills. A member that is missing, or behind a getter or a proxy, is left out. */
export function variablesOf({ name, members }: Parameter, argument: unknown): [string, unknown][] {
  if (!members) return [[name, argument]];
  return members.flatMap((member) => {
    const value =
      member.kind === 'rest' ? restOf(argument, member, members) : dataProperty(argument, member.key ?? Symbol());
    return value === undefined ? [] : variablesOf(member, value);
  });
}

/** The text of an annotation, without its colon. */
export function typeIn(node: Node | null | undefined, source: SourceText): string | null {
  return node ? cut(source, node.start, node.end).replace(/^:\s*/, '') : null;
}

function membersOf(pattern: ObjectPattern | ArrayPattern, source: SourceText): Parameter[] {
  if (pattern.type === 'ArrayPattern') {
    return pattern.elements.flatMap((element, key) => (element ? { ...parameterOf(element, source, true), key } : []));
  }
  const declared = pattern.typeAnnotation?.type === 'TSTypeAnnotation' ? pattern.typeAnnotation.typeAnnotation : null;
  const fields =
    declared?.type === 'TSTypeLiteral' ? declared.members.filter((each) => each.type === 'TSPropertySignature') : [];
  return pattern.properties.map((property) => {
    if (property.type === 'RestElement') return { ...parameterOf(property, source, true), key: null };
    const member = parameterOf(property.value, source, true);
    const key = keyOf(property);
    const field = key === null ? undefined : fields.find((each) => keyOf(each) === key);
    const optional = member.optional || field?.optional === true;
    return { ...member, type: typeIn(field?.typeAnnotation, source), optional, key };
  });
}

function keyOf({ key, computed }: { key: Node; computed?: boolean | null }): string | null {
  if (key.type === 'StringLiteral' || key.type === 'NumericLiteral') return String(key.value);
  return computed ? null : lastNameOf(key);
}

function tagged(parameter: Parameter, path: string, tags: readonly ParamTag[]): Parameter {
  const tag = tags.find(({ name }) => name === path);
  // The tag of a rest parameter has the type of one member.
  const type = tag?.type?.replace(/^\.{3}(.*)/s, (_, one: string) =>
    /^(?:[\w$.]+|\([^()]*\))$/.test(one) ? `${one}[]` : `(${one})[]`,
  );
  const members = parameter.members?.map((member) => tagged(member, `${path}.${member.key}`, tags));
  const optional = parameter.optional || tag?.optional === true;
  return { ...parameter, type: parameter.type ?? type ?? null, optional, ...(members && { members }) };
}

function restOf(argument: unknown, { key }: Parameter, members: readonly Parameter[]): object | undefined {
  if (!isObject(argument) || types.isProxy(argument)) return undefined;
  const keys = Object.keys(argument);
  if (typeof key === 'number') {
    return Array.isArray(argument)
      ? Array.from(Array(argument.length).keys(), (index) => dataProperty(argument, index)).slice(key)
      : undefined;
  }
  // A computed key may have taken any property.
  if (members.some((member) => member.key === null && member.kind !== 'rest')) return undefined;
  const left = keys.filter((each) => !members.some((member) => member.key === each));
  return Object.fromEntries(left.map((each) => [each, dataProperty(argument, each)]));
}

function cut({ text }: SourceText, start?: number | null, end?: number | null): string {
  return text
    .slice(start ?? 0, end ?? 0)
    .replace(/\r\n?/g, '\n')
    .trim();
}
