// The packages that load on first use. A plain `require` is the one form that is synchronous and that a bundler follows.
// Each is kept, because a test runner may reset its modules, or refuse to load any once a test file has ended.
let parser: typeof import('@babel/parser') | undefined;
let traceMapping: typeof import('@jridgewell/trace-mapping') | undefined;

export = {
  parser: () => (parser ??= require('@babel/parser') as typeof import('@babel/parser')),
  traceMapping: () =>
    (traceMapping ??= require('@jridgewell/trace-mapping') as typeof import('@jridgewell/trace-mapping')),
  pprof: () => require('pprof-format') as typeof import('pprof-format'),
};
