/** The commands that a GitHub Actions runner would find in a log: `::name a=b::message` at a line's start, or `##[name]`. */
export function commandsIn(log) {
  return log.split(/\r\n|\r|\n/).flatMap((line) => {
    const [, name, list = '', message] = /^\s*::([\w-]+)(?: (.*?))?::(.*)$/s.exec(line) ?? [];
    if (name === undefined) return line.includes('##[') ? [{ name: 'old style', message: line }] : [];
    const pairs = list.split(',').map((pair) => /^([^=]*)=?(.*)$/s.exec(pair).slice(1).map(unescape));
    return [{ name, ...Object.fromEntries(pairs), message: unescape(message) }];
  });
}

function unescape(text) {
  return text.replace(/%(?:0D|0A|3A|2C|25)/g, decodeURIComponent);
}
