import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { assertInstalled, pack, projectWith } from './support/install.mjs';
import { FIXTURES, lendPackages, node, tool } from './support/project.mjs';

describe('the tarball of npm pack', { concurrency: 2, skip: process.platform === 'win32' }, () => {
  let bytes;
  let installed;
  before(async () => {
    const tarball = await pack();
    bytes = new Uint8Array(readFileSync(tarball));
    installed = await projectWith(tarball);
  });

  test('gives a working library and command outside the checkout', () => assertInstalled(installed));

  test('has types that fit ordinary calls and frameworks, under NodeNext and bundler settings', async () => {
    cpSync(join(FIXTURES, 'types'), installed, { recursive: true });
    lendPackages(installed, ['@types/node', '@types/express', 'express', 'fastify', '@nestjs/common']);
    for (const config of ['tsconfig.json', 'tsconfig.bundler.json']) {
      const { stdout } = await node([tool('typescript/bin/tsc'), '-p', config], { cwd: installed });
      assert.equal(stdout, '');
    }
  });

  test('is clean under publint', async () => {
    const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning', strict: true });
    assert.deepEqual(
      messages.map((message) => formatMessage(message, pkg)),
      [],
    );
  });

  test('is clean under attw', async () => {
    const { types, problems } = await checkPackage(createPackageFromTarballData(bytes));
    assert.deepEqual({ types, problems }, { types: { kind: 'included' }, problems: [] });
  });
});
