import { siteOf } from '../../glue/frame-site.js';
import type { ContextData, Position } from '../../model/dump.js';
import { memo } from '../../model/memo.js';
import type { Site } from '../../model/site.js';
import { contains } from '../../source/parse.js';
import { bindingOf } from '../../source/scope.js';
import { sourceLine, syntaxAt, type Syntax } from '../../source/syntax.js';
import { entriesOf } from './entries.js';
import { exitsAt, releasingAt, type Exits } from './exits.js';
import { withinFunction } from './nodes.js';
import { contextsAt, type OpenContext } from './open.js';
import { isLiteralList, makerOf, steadyVariableOf } from './values.js';

/** A context as the source has it. It holds no syntax node, so a cache of these keeps no tree alive. */
export interface Written extends Pick<
  ContextData,
  'kind' | 'variableName' | 'line' | 'source' | 'isAsync' | 'isExiting'
> {
  /** The variable that holds the resource, or what the loop iterates. */
  readonly valueVariable: string | null;
  /** The class or function that is called to make it. */
  readonly maker: string | null;
  /** Whether it is a loop over a literal, which has no generator behind it. */
  readonly isLiteral: boolean;
  /** Whether it is an entry that `defer` added. */
  readonly isCallback: boolean;
  /** Whether the frame is in a call of it, so that its frames are the next of the stack. */
  readonly isCalled: boolean;
  readonly children: readonly Written[];
}

/** All that the source tells of a frame that is suspended, or in a call, at one position. */
export interface Surroundings extends Pick<Exits, 'presumed' | 'awaitsCall'> {
  readonly open: readonly Written[];
  readonly disposing: readonly Written[] | null;
  readonly closing: readonly Written[] | null;
  /** What is open if a running frame is calling a disposer. Each resource that may be the one is marked as exiting. */
  readonly releasing: readonly Written[] | null;
  /** At a `yield*`: the variable that holds what it iterates. */
  readonly delegate: string | null;
  /** Whether that variable is a constant, which may then be outside the function. */
  readonly isConstant: boolean;
  /** Whether the position is in no loop, so that a call comes to it once. */
  readonly isOnce: boolean;
}

const NOTHING: Surroundings = {
  open: [],
  disposing: null,
  closing: null,
  releasing: null,
  presumed: null,
  awaitsCall: false,
  delegate: null,
  isConstant: false,
  isOnce: false,
};

const readAtSite = memo((_: Site, frame: Position) => read(frame));

/** The same object for every frame of one site. */
export function surroundingsOf(frame: Position): Surroundings {
  const site = siteOf(frame);
  return site ? readAtSite(site, frame) : read(frame);
}

function read(frame: Position): Surroundings {
  const whole = syntaxAt(frame);
  if (!whole) return NOTHING;
  const syntax = withinFunction(whole);
  const exits = exitsAt(syntax);
  const written = (list: readonly OpenContext[]): Written[] => list.map((open) => toWritten(open, syntax, frame.file));
  const innermost = syntax.path.findLast((node) => node.type === 'YieldExpression');
  const delegate = innermost?.start === syntax.offset ? steadyVariableOf(innermost.argument, syntax) : null;
  const releasing = releasingAt(syntax);
  return {
    open: written(contextsAt(syntax.path, syntax.offset)),
    disposing: exits?.disposing ? written(exits.disposing) : null,
    closing: exits?.closing ? written(exits.closing) : null,
    releasing: releasing && written(releasing),
    presumed: exits?.presumed ?? null,
    awaitsCall: exits?.awaitsCall ?? false,
    delegate,
    isConstant: delegate !== null && bindingOf(delegate, whole.path)?.kind === 'const',
    isOnce: !syntax.path.some(({ type }) => /^(For|While|DoWhile)/.test(type)),
  };
}

function toWritten(open: OpenContext, syntax: Syntax, file: string | null): Written {
  const { kind, variableName, isAsync, isExiting, node, value } = open;
  const { line = null, column = 0 } = node.loc?.start ?? {};
  return {
    kind,
    variableName,
    line,
    source: sourceLine(file, line, column + 1),
    isAsync,
    isExiting,
    valueVariable: kind === 'for-of' ? steadyVariableOf(value, syntax) : variableName,
    maker: makerOf(value),
    isLiteral: isLiteralList(value),
    isCallback: kind === 'entry' && value === null,
    isCalled: isExiting || (node.type === 'ForOfStatement' && !contains(node.body, syntax.offset)),
    children: entriesOf(open, syntax.offset).map((entry) => toWritten(entry, syntax, file)),
  };
}
