// Finds the compiler, and knows the flags for each platform and instruction set.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

/**
 * In link order. Where several objects hold one inline function of the standard library the linker keeps
 * the first, so the copy that survives is one that each of its callers' processors can run.
 */
export const ISA_FLAGS = {
  portable: [],
  portable8: ['-O1'],
  avx2: ['-mavx2', '-mfma', '-mbmi', '-mbmi2'],
  avx512: ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mavx512f', '-mavx512dq', '-mavx512vl'],
};

function probe(command) {
  const ask = (flag) => spawnSync(command[0], [...command.slice(1), flag], { encoding: 'utf8' });
  const machine = ask('-dumpmachine');
  if (machine.status !== 0) return undefined;
  return { command, triple: machine.stdout.trim(), version: ask('--version').stdout };
}

/** The compiler that was asked for (a path, or a command with arguments), or else the first usual one. */
export function findCompiler(requested) {
  const usual = process.platform === 'linux' ? ['c++', 'g++', 'clang++'] : ['clang++', 'c++'];
  const commands = requested ? [[requested], requested.split(/\s+/)] : usual.map((name) => [name]);
  for (const command of commands) {
    const found = probe(command);
    if (found === undefined) continue;
    const cpu = found.triple.split('-')[0];
    return { ...found, arch: { x86_64: 'x64', amd64: 'x64', aarch64: 'arm64' }[cpu] ?? cpu };
  }
  throw new Error(
    `No C++ compiler runs (tried ${requested || usual.join(', ')}). Install GCC or Clang, or set CXX.`,
  );
}

/** The system that a compiler builds for. */
export const platformOf = (compiler) => compiler?.platform ?? process.platform;

/** Only tests use portable8, so the builds for other systems do without it. */
export function isasFor({ arch, zig }) {
  const portable = zig === undefined ? ['portable', 'portable8'] : ['portable'];
  return arch === 'x64' ? [...portable, 'avx2', 'avx512'] : portable;
}

const SANITIZERS = {
  memory: ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'],
  threads: ['-fsanitize=thread'],
};

export function compileFlags({ compiler, isas, sanitize, strict }) {
  return [
    '-std=c++17',
    // Carries round by adding and subtracting a constant, so the arithmetic must stay as it is written.
    '-ffp-contract=off',
    '-fno-math-errno',
    '-fno-strict-aliasing',
    '-fvisibility=hidden',
    '-Wall',
    '-Wextra',
    '-Wno-psabi',
    ...(strict ? ['-Werror'] : []),
    ...(compiler?.zig === undefined ? [] : ['-g0']),
    ...(platformOf(compiler) === 'win32' ? ['-D_USE_MATH_DEFINES', '-DNOMINMAX'] : ['-fPIC', '-pthread']),
    ...(sanitize ? ['-O1', '-g1', ...SANITIZERS[sanitize]] : ['-O2']),
    ...isas.map((isa) => `-DPROTHGRID_HAS_${isa.toUpperCase()}`),
  ];
}

export function isaFlags(isa, compiler) {
  // Unlike Clang itself, zig takes AVX-512 to mean its instructions without its wide registers.
  const wide = isa === 'avx512' && compiler?.zig !== undefined ? ['-mevex512'] : [];
  return [`-DPROTHGRID_ISA=${isa}`, `-DPROTHGRID_TARGET_${isa.toUpperCase()}`, ...ISA_FLAGS[isa], ...wide];
}

const packageFolder = (name) => dirname(require.resolve(`${name}/package.json`));

export function bindingFlags() {
  return [
    '-O1',
    '-DNAPI_VERSION=8',
    '-DNAPI_CPP_EXCEPTIONS',
    '-DNODE_ADDON_API_CPP_EXCEPTIONS_ALL',
    // A worker thread that is being stopped cannot take an exception; that is no reason to abort.
    '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
    '-isystem',
    join(packageFolder('node-api-headers'), 'include'),
    '-isystem',
    packageFolder('node-addon-api'),
  ];
}

/** Windows resolves no symbol at load time unless an import library says that node.exe has it. */
function importLibrary({ arch, zig }, folder) {
  const library = join(folder, `node_api-${arch}.lib`);
  const definitions = join(packageFolder('node-api-headers'), 'def', 'node_api.def');
  const machine = arch === 'arm64' ? 'arm64' : 'i386:x86-64';
  const [tool, ...verb] = zig === undefined ? ['llvm-dlltool'] : [zig, 'dlltool'];
  const { status } = spawnSync(tool, [...verb, '-m', machine, '-d', definitions, '-l', library]);
  if (status !== 0) throw new Error(`${tool} made no import library. Install it, and put it on the PATH.`);
  return library;
}

/**
 * Node unloads an addon when the last thread that has loaded it ends. One that zig links leaves its destructors
 * registered even so, and the process would crash on them at its exit.
 */
const NEVER_UNLOADED = '-Wl,-z,nodelete';

export function linkFlags(compiler, { addon, sanitize, folder }) {
  const { arch, triple, zig } = compiler;
  const platform = platformOf(compiler);
  const flags = sanitize ? [...SANITIZERS[sanitize]] : [];
  // zig builds the C++ library as it links, at the level that is given here, and puts it into the file.
  if (zig !== undefined) flags.push('-O2', '-s');
  if (platform === 'win32') {
    // The code divides 128-bit integers, for which Microsoft's library has no routine.
    if (triple.includes('msvc')) flags.push('--rtlib=compiler-rt');
    return addon ? [...flags, '-shared', importLibrary(compiler, folder)] : flags;
  }
  flags.push('-pthread');
  // Node's operator new would else be used, and the addon's C++ library cannot catch what that throws.
  if (zig !== undefined && platform === 'linux' && addon) flags.push('-Wl,-Bsymbolic', NEVER_UNLOADED);
  if (addon) return [...flags, '-shared', ...(platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [])];
  // An addon gets the C library of the system, so the self-test for musl does too.
  if (zig !== undefined) return triple.includes('musl') ? [...flags, '-dynamic'] : flags;
  // A program for another processor runs under an emulator, which has none of its libraries.
  return arch === process.arch || platform !== 'linux' ? flags : [...flags, '-static'];
}
