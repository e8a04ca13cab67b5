import { promisify, types } from 'node:util';
import { bindingOf, proxyTargetOf, scopesAround } from '../engine/internal-slots.js';
import { dataProperty } from '../engine/preview.js';
import { needingInspector, wrongType } from './error.js';
import { type Callable, isBound, textOf } from './predicates.js';

/** One step from a wrapper to the function inside it. */
export type Layer =
  | { readonly kind: 'bound'; readonly target: object; readonly argumentCount: number }
  | { readonly kind: 'proxy' | 'promisified'; readonly target: object };

/**
 * The function behind any number of `bind` calls, proxies and `util.promisify` calls. Any other is returned as it is.
 * @example unwrap(promisify(readFile).bind(null)) === readFile
 */
export function unwrap(fn: Callable): Callable {
  return (layersOf(fn).at(-1)?.target ?? fn) as Callable;
}

/** The wrappers around a function, outermost first. */
export function layersOf(fn: Callable): Layer[] {
  if (typeof fn !== 'function') throw wrongType('a function or a class', fn);
  return needingInspector(() => {
    const layers: Layer[] = [];
    for (let layer = layerOf(fn); layer; layer = layerOf(layer.target)) layers.push(layer);
    return layers;
  });
}

function layerOf(fn: object): Layer | null {
  if (types.isProxy(fn)) {
    const target = proxyTargetOf(fn);
    return target && { kind: 'proxy', target };
  }
  if (isBound(fn)) {
    const binding = bindingOf(fn);
    return binding && { kind: 'bound', ...binding };
  }
  // Node keeps the function only in a variable of its wrapper.
  if (textOf(fn) !== textOf(promisify(() => {}))) return null;
  const target = dataProperty(scopesAround(fn)[0], 'original');
  return typeof target === 'function' ? { kind: 'promisified', target } : null;
}
