// Packages of conda-forge, for any system.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const SUBDIRS = {
  'win32-x64': 'win-64',
  'win32-arm64': 'win-arm64',
  'darwin-x64': 'osx-64',
  'darwin-arm64': 'osx-arm64',
  'linux-x64': 'linux-64',
  'linux-arm64': 'linux-aarch64',
};

/** The oldest systems that the packages must run on. They are those of Node's own builds. */
const OLDEST_GLIBC = '2.28';
const OLDEST_MACOS = '13.5';
const OLDEST_LINUX = '4.18';

/**
 * The files are read from where micromamba unpacked them. Those that it installs have this machine's paths written
 * into them, which also breaks a signature.
 */
function partOf(record) {
  const {
    name,
    version,
    build,
    files,
    extracted_package_dir: root,
  } = JSON.parse(readFileSync(record, 'utf8'));
  const paths = files.map((file) => join(root, file));
  const licenses = [join(root, 'info', 'licenses'), join(root, 'share', 'licenses')].filter((path) =>
    existsSync(path),
  );
  return { name, origin: `${name} ${version} (${build}) of conda-forge`, root, paths, licenses };
}

/** The packages and all that they need, or undefined if conda-forge has no such set for the system. */
export function condaParts(system, specs, scratch) {
  const prefix = join(mkdtempSync(join(scratch, 'conda-')), 'prefix');
  const from = ['--platform', SUBDIRS[system], '--override-channels', '--channel', 'conda-forge'];
  // On Windows, Node is one file that needs no other.
  const alone = system.startsWith('win32') ? ['--no-deps'] : [];
  const { status, error, stdout, stderr } = spawnSync(
    'micromamba',
    ['create', '--yes', '--prefix', prefix, ...from, ...alone, ...specs],
    {
      encoding: 'utf8',
      env: {
        ...process.env,
        CONDA_OVERRIDE_GLIBC: OLDEST_GLIBC,
        CONDA_OVERRIDE_OSX: OLDEST_MACOS,
        CONDA_OVERRIDE_LINUX: OLDEST_LINUX,
      },
    },
  );
  if (error !== undefined) throw new Error(`It takes micromamba, which does not run (${error.message}).`);
  if (status !== 0 && (stdout + stderr).includes('Could not solve')) return undefined;
  if (status !== 0) throw new Error(`micromamba failed: ${stderr.trim()}`);
  const records = join(prefix, 'conda-meta');
  return readdirSync(records)
    .filter((name) => name.endsWith('.json'))
    .map((name) => partOf(join(records, name)));
}

export function glibcParts(system, scratch) {
  const parts = condaParts(system, [`sysroot_${SUBDIRS[system]}=${OLDEST_GLIBC}`, 'libstdcxx'], scratch);
  if (parts === undefined) throw new Error(`conda-forge has no glibc ${OLDEST_GLIBC} for ${system}.`);
  return parts;
}
