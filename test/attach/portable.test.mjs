// @module-tag one-node
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { inspectorSettingsOf } from '../../dist/attach/flags.js';
import { portableTarget } from '../../dist/attach/os/portable.js';
import { writeFiles } from '../support/program.mjs';

/** Puts commands that print these texts in place of the system's. */
function pretend(platform, outputs) {
  const scripts = Object.entries(outputs).map(([name, text]) => [
    name,
    text.startsWith('#!') ? text : `#!/bin/sh\nprintf '%s' '${text}'`,
  ]);
  const folder = writeFiles(Object.fromEntries(scripts));
  for (const [name] of scripts) chmodSync(join(folder, name), 0o755);
  vi.stubEnv('PATH', folder);
  const spy = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  onTestFinished(() => (vi.unstubAllEnvs(), spy.mockRestore()));
}

const placesOf = (target) => target.listeners().map(({ address, port }) => [address, port]);

test("on macOS, the ports are read from lsof's output", () => {
  pretend('darwin', {
    ps: 'node\n',
    lsof: 'p41\nf20\nn127.0.0.1:9229\nf21\nn*:80\nf22\nn[::1]:81\nf23\nn192.0.2.1:82\n',
  });
  const target = portableTarget(process.pid);
  expect(placesOf(target)).toEqual([
    ['127.0.0.1', 9229],
    ['0.0.0.0', 80],
    ['::1', 81],
    ['192.0.2.1', 82],
  ]);
  expect(target.isAlive()).toBe(true);
});

test("on Windows, only the process's own listening ports are read from netstat's output, in any language", () => {
  const netstat = [
    '  TCP    127.0.0.1:9229    0.0.0.0:0         ABHÖREN        41',
    '  TCP    127.0.0.1:9230    0.0.0.0:0         LISTENING      141',
    '  TCP    127.0.0.1:5000    127.0.0.1:6000    ESTABLISHED    41',
    '  TCP    [::]:80           [::]:0            LISTENING      41',
  ].join('\r\n');
  pretend('win32', { tasklist: '"node.exe","41","Console"\r\n', netstat });
  expect(placesOf(portableTarget(41))).toEqual([
    ['127.0.0.1', 9229],
    ['::', 80],
  ]);
});

test('another program is refused, and a missing command is named', () => {
  pretend('darwin', { ps: 'nginx\n' });
  expect(() => portableTarget(41)).toThrow('process 41 is not called node but nginx');
  pretend('win32', {});
  expect(() => portableTarget(41)).toThrow('attach needs tasklist');
});

test("the inspector's host is read from NODE_OPTIONS on macOS, and from the command line on Windows", () => {
  const ps = `#!/bin/sh
    case $1 in -o) echo node;; -ww) echo node app.js;; *) echo node app.js A=1 NODE_OPTIONS=-r x --inspect-port=0.0.0.0:1 B=2;; esac`;
  pretend('darwin', { ps });
  expect(inspectorSettingsOf(portableTarget(41).launch)).toMatchObject({ host: '0.0.0.0', port: 1 });
  const powershell = '"C:/Program Files/node.exe" "--inspect-port=[::]:2" app.js\r\n';
  pretend('win32', { tasklist: '"node.exe","41"', powershell });
  expect(inspectorSettingsOf(portableTarget(41).launch)).toMatchObject({ host: '::', port: 2 });
});
