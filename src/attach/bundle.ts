import { readFileSync } from 'node:fs';

const IMPORT = /^import \{([^}]*)\} from '([^']+)';/gm;
const EXPORT = /^export ((?:async )?function\*? |class |const )(\w+)/gm;

/**
 * An expression for the exports of one of our compiled modules, for a thread that can't load them: it may have other
 * files, or an older Node. It needs a `require` for Node's own modules, and leaves nothing behind in the module cache.
 * Only the forms of `import` and `export` that we write are understood.
 */
export function bundle(entry: URL): string {
  const names = new Map<string, string>();
  const parts: string[] = [];
  const include = (url: URL): string => {
    const known = names.get(url.href);
    if (known) return known;
    const exported: string[] = [];
    const body = readFileSync(url, 'utf8')
      .replace(
        IMPORT,
        (_, list: string, from: string) => `const {${list.replaceAll(' as ', ': ')}} = ${load(from, url)};`,
      )
      .replace(EXPORT, (_, keyword: string, name: string) => (exported.push(name), keyword + name))
      .replaceAll('createRequire(import.meta.url)', 'builtin')
      .replace(/^\/\/# sourceMappingURL=.*/m, '');
    const name = `module${names.size}`;
    names.set(url.href, name);
    parts.push(`const ${name} = (() => {\n${body}\nreturn { ${exported.join(', ')} };\n})();`);
    return name;
  };
  const load = (from: string, importer: URL): string =>
    from.startsWith('node:') ? `builtin('${from}')` : include(new URL(from, importer));
  const main = include(entry);
  return `((builtin) => {\n'use strict';\n${parts.join('\n')}\nreturn ${main};\n})(require)`;
}
