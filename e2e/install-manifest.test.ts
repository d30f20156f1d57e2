/** What package.json and its lock file promise. install.test.ts tries the package itself. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { VERSION } from '@prothgrid/shared/protocol';
import { expect, it } from 'vitest';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

interface Manifest {
  version: string;
  workspaces: string[];
  dependencies?: Record<string, string>;
}

/** Needed at run time, though no JavaScript imports them. */
const NOT_IMPORTED = {
  'node-addon-api': 'headers, to compile the kernel',
  'node-api-headers': 'headers, to compile the kernel',
  '@prothgrid/dashboard': 'files that the coordinator serves',
  'light-my-request': 'holds a dependency of fastify at its last version for Node 20',
};

const read = (...path: string[]): string => readFileSync(join(ROOT, ...path), 'utf8');
const manifestOf = (folder: string): Manifest => JSON.parse(read(folder, 'package.json')) as Manifest;
const root = manifestOf('.');

function importsOf(workspace: string): string[] {
  return readdirSync(join(ROOT, workspace, 'dist'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.js'))
    .flatMap(
      (name) =>
        read(workspace, 'dist', name).match(
          /(?<=^(?:import|export) .*from ['"]|^import ['"]|\bimport\(['"])(?!node:|\.)(?:@[\w-]+\/)?[\w-]+/gm,
        ) ?? [],
    );
}

it('lists as dependencies exactly what the built program needs', () => {
  const imported = root.workspaces.filter((name) => name !== 'dashboard').flatMap(importsOf);
  const needed = new Set([...imported, ...Object.keys(NOT_IMPORTED)]);
  expect(Object.keys(root.dependencies!).toSorted()).toEqual([...needed].toSorted());
});

it.each(root.workspaces)(
  'gives %s the one version, and no packages of its own to be bundled',
  (workspace) => {
    const { version, dependencies = {} } = manifestOf(workspace);
    expect([version, root.version]).toEqual([VERSION, VERSION]);
    expect(Object.keys(dependencies).filter((name) => !name.startsWith('@prothgrid/'))).toEqual([]);
  },
);

it('names no registry in the lock file', () => {
  expect(read('package-lock.json').match(/"resolved": "\w+:.*/g)).toBeNull();
});
