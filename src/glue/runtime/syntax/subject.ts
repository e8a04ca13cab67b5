import { isFunctionNode } from '../../../source/names.js';
import { isCall, lastNameOf } from '../../../source/nodes.js';
import { argumentsOf, outer, part, partsOf, receiverOf, textOf, type Code } from './code.js';
import { definitionsOf, passedAs } from './definitions.js';

/** An emitter or a stream, as far as the source tells of it. */
export interface Subject {
  /** As the program wrote it, without any arguments. */
  readonly label: string;
  /** The last name in it, such as the `stdout` of `child.stdout`. */
  readonly name: string;
  /** The expression itself, and then the code that its value comes from. */
  readonly sources: readonly Code[];
}

const STREAM_MAKER =
  /Stream$|^(?:Readable|Writable|Duplex|Transform|PassThrough|pipe|create(?:Gzip|Gunzip|Unzip|Deflate|Inflate|Brotli\w+))$/;
const MAX_SOURCES = 12;
const MAX_LABEL_LENGTH = 60;

export function subjectOf(written: Code): Subject {
  const code = passedAs(written);
  const sources = [code];
  // Each step is followed in turn: from `child.stdout` to `child`, and from there to `spawn(…)`.
  for (const source of sources) {
    const defined = definitionsOf(source);
    const next = defined.length > 0 ? defined : [receiverOf(source) ?? source];
    for (const each of next.map(passedAs)) {
      if (sources.length < MAX_SOURCES && !sources.some(({ node }) => node === each.node)) sources.push(each);
    }
  }
  const owner = code.node.type === 'ThisExpression' && code.frames.at(-1)?.className;
  const label = owner ? `this ${owner}` : labelOf(code);
  return {
    label: label.length > MAX_LABEL_LENGTH ? `…${label.slice(1 - MAX_LABEL_LENGTH)}` : label,
    name: lastNameOf(code.node),
    sources,
  };
}

/** What a `for await` loop goes through, or else the receiver of a call such as `next()`. */
export function iteratedAt(code: Code | undefined): Subject | undefined {
  const iterated = code?.node.type === 'ForOfStatement' ? part(code, code.node.right) : receiverOf(code);
  return iterated && subjectOf(iterated);
}

/** The first call with such a name that the subject's value comes from. */
export function madeBy({ sources }: Subject, name: RegExp): Code | undefined {
  return sources.find(({ node }) => isCall(node) && name.test(lastNameOf(node)));
}

export function looksLikeStream(subject: Subject): boolean {
  return (
    /^(?:std(?:in|out|err)|\w*[sS](?:tream|ocket))$/.test(subject.name) || madeBy(subject, STREAM_MAKER) !== undefined
  );
}

/** The string that an expression is sure to be. */
export function constantOf(written: Code): string | undefined {
  const { node } = valueOf(passedAs(written));
  if (node.type === 'StringLiteral') return node.value;
  return node.type === 'TemplateLiteral' && node.quasis.length === 1
    ? (node.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}

/** For a variable that is given one value, and for a member of such an object or of an enum, that value. Else the code itself. */
function valueOf(code: Code, depth = 0): Code {
  if (depth > MAX_SOURCES) return code;
  const { node } = code;
  if (isCall(node) && textOf(part(code, node.callee)) === 'Object.freeze') return argumentsOf(code)[0] ?? code;
  const next = node.type === 'MemberExpression' && !node.computed ? memberOf(code, depth) : onlyValueOf(code);
  return next ? valueOf(next, depth + 1) : code;
}

function onlyValueOf(code: Code): Code | undefined {
  const [only, ...others] = code.node.type === 'Identifier' ? definitionsOf(code) : [];
  const declarator = only?.around.findLast((node) => !node.type.startsWith('TS'));
  return declarator?.type === 'VariableDeclarator' && others.length === 0 ? only : undefined;
}

function memberOf(code: Code, depth: number): Code | undefined {
  const name = lastNameOf(code.node);
  const receiver = receiverOf(code)!;
  const file = outer(code, code.around.length);
  const isSetAgain = ({ node }: Code): boolean =>
    node.type === 'AssignmentExpression' && lastNameOf(node.left) === name;
  const mentions = partsOf(file, name);
  if (mentions.some(isSetAgain)) return undefined;
  const object = valueOf(receiver, depth + 1).node;
  const values = mentions.flatMap((each) => {
    const { node, around } = each;
    if (node.type === 'ObjectProperty' && !node.computed && around.at(-1) === object)
      return lastNameOf(node.key) === name ? part(each, node.value) : [];
    const owner = around.findLast((outside) => outside.type === 'TSEnumDeclaration');
    const isInEnum = node.type === 'TSEnumMember' && object.type === 'Identifier' && owner?.id.name === object.name;
    return isInEnum && node.initializer && lastNameOf(node.id) === name ? part(each, node.initializer) : [];
  });
  const hasSpread =
    object.type === 'ObjectExpression' && object.properties.some(({ type }) => type === 'SpreadElement');
  return values.length === 1 && !hasSpread ? values[0] : undefined;
}

function labelOf(code: Code): string {
  const { node } = code;
  if (isCall(node)) {
    const callee = labelOf(part(code, node.callee));
    return `${node.type === 'NewExpression' ? 'new ' : ''}${callee}(${node.arguments.length > 0 ? '…' : ''})`;
  }
  if (isFunctionNode(node)) return ('id' in node && node.id?.name) || 'a function';
  if (node.type === 'ThisExpression' || node.type === 'SpreadElement') return textOf(code).replace(/[^\w$.].*/s, '…');
  const receiver = receiverOf(code);
  const name = lastNameOf(node);
  return receiver ? `${labelOf(receiver)}${name ? `.${name}` : '[…]'}` : name || '…';
}
