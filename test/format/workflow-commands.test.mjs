import { expect, test } from 'vitest';
import { compareDumps } from '../../dist/format/compare.js';
import { formatDiff } from '../../dist/format/diff.js';
import { render } from '../../dist/format/render.js';
import { commandsIn } from '../support/workflow-commands.mjs';
import { dump, dumpFullOf, finding, frame, leaf, stack } from './dumps.mjs';

/** The text is in every field, and at the start of each sort of line that can start with a program's text. */
function dumpsOf(text) {
  const lone = [stack(1, [], leaf('socket', text)), stack(2, [frame(text, 1, { locals: { [text]: text } })])];
  return [dumpFullOf(text), dump(lone, [finding('never-settles', `${text}\n${text}`, 2)]), dump(lone)];
}

test.each(['::error::boom', ' \u00a0::stop-commands::token', 'a\n::add-mask::b', 'a ##[error]boom', '###[group]'])(
  'the text %j is no workflow command in any printed form',
  (text) => {
    const dumps = dumpsOf(text);
    const printouts = [
      ...['tree', 'flat', 'json', 'html'].map((format) => render(dumps, format)),
      ...['tree', 'flat', 'json'].map((format) => formatDiff(compareDumps([dump([])], [dumps[1]], {}), format, {})),
    ];
    expect(printouts.flatMap(commandsIn)).toEqual([]);
    expect(JSON.parse(render([dumps[0]], 'json')).stacks[0].name).toBe(text);
  },
);

test('invisible marks do not hide a command, and text that only resembles one is printed as it is', () => {
  const treeOf = (text) => render([dump([stack(1, [], leaf('socket', text))])], 'tree').trimEnd();
  expect(treeOf('\u200b:\u00ad:error::a #\u200b#[error]')).toBe('\u200b\\u003a\u00ad:error::a #\u200b#\\u005berror]');
  for (const text of ['::1 port 5432', 'std::vector::at', '#[derive] ## [x]']) expect(treeOf(text)).toBe(text);
});
