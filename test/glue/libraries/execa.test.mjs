import { testWaits } from '../runtime/waits.mjs';

const CAT = 'child process cat \\(pid \\d+\\), its stdin is still open$';
const leaf = (text) => new RegExp(`^${text.replace('CAT', CAT)}`);

// Each child reads its stdin, and so ends when the program does.
testWaits(`import { execa } from 'execa';`, [
  ['execa', `await execa('cat', ['-']);`, leaf('process: CAT')],
  ['the lines of execa', `for await (const _ of execa('cat'));`, leaf('process: CAT')],
  [
    'execa in a loop',
    `await Promise.all(['cat', 'sort'].map(async (name) => { await execa(name); }));`,
    leaf('process: CAT'),
    leaf('process: child process sort'),
  ],
]);
