// Builds the native kernel. It needs a C++17 compiler and Node, and downloads nothing.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build, KERNEL, sourcesIn } from './compile.js';
import { crossCompiler, crossFolder, parseTargets, withStamp } from './targets.js';
import { findCompiler, isasFor, platformOf } from './toolchain.js';

const USAGE = `Usage: node scripts/build.js [arithmetic] [sieve] [hunts] [options]
  --selftest       build the stand-alone self-test instead of the addons, and run it
  --case TEXT      run only the self-test's cases whose name has this text
  --runner NAME    run the self-test under an emulator, such as qemu-aarch64
  --cxx COMPILER   default: $CXX, or else c++, g++ or clang++
  --target A,B     with zig, for these systems, such as win32-x64, or for all
  --isa A,B        only these of avx512, avx2, portable and portable8
  --sanitize       with AddressSanitizer and UBSan
  --races          with ThreadSanitizer
  --strict         warnings are errors
  --jobs N         compilers at a time
  --out FOLDER     default: prebuilds/<platform>-<arch>, prebuilds/cross/<target> with --target,
                   or build/custom with --isa or a sanitizer
PROTHGRID_SKIP_ISA names one instruction set to leave out.`;

/** The folders of native/ that make each addon. */
const ADDONS = { arithmetic: ['arithmetic', 'lanes', 'short', 'single'], sieve: ['sieve'], hunts: ['hunts'] };
/** What an addon takes from the folder of another. */
const BORROWED = { hunts: [join('native', 'sieve', 'small_primes.cpp')] };

const isBinding = (source) => basename(source) === 'binding.cpp';
const isTest = (source) => source.endsWith('.test.cpp');

function sourcesOf(names) {
  const own = ['simd', ...names.flatMap((name) => ADDONS[name])].flatMap(sourcesIn);
  const borrowed = names.flatMap((name) => BORROWED[name] ?? []);
  return [...new Set([...own, ...borrowed])];
}

function settingsFrom(options, compiler) {
  const possible = isasFor(compiler);
  const wanted = options.isa?.split(',') ?? possible.filter((isa) => isa !== process.env.PROTHGRID_SKIP_ISA);
  if (!wanted.every((isa) => possible.includes(isa))) throw new Error(`--isa takes ${possible.join(', ')}.`);
  const jobs = Number(options.jobs ?? Math.min(availableParallelism(), 8));
  if (!Number.isInteger(jobs) || jobs < 1) throw new Error('--jobs takes a positive integer.');
  const isas = possible.filter((isa) => wanted.includes(isa));
  if (options.sanitize && options.races) throw new Error('Give --sanitize or --races, but not both.');
  const sanitize = (options.sanitize && 'memory') || (options.races && 'threads') || undefined;
  return { compiler, isas, jobs, sanitize, strict: options.strict };
}

async function buildAddons(names, options, settings) {
  const usual =
    options.isa !== undefined || settings.sanitize
      ? join(KERNEL, 'build', 'custom')
      : join(KERNEL, 'prebuilds', `${process.platform}-${settings.compiler.arch}`);
  for (const name of names) {
    const sources = sourcesOf([name]).filter((source) => !isTest(source));
    await build(resolve(options.out ?? usual, `${name}.node`), sources, settings);
  }
}

async function runSelfTest(names, options, settings) {
  const name = ['selftest', ...names].join('-') + (platformOf(settings.compiler) === 'win32' ? '.exe' : '');
  const program = resolve(options.out ?? join(KERNEL, 'build'), name);
  const sources = [...sourcesIn('testing'), ...sourcesOf(names)].filter((source) => !isBinding(source));
  await build(program, sources, settings);
  const [command, ...args] = [options.runner, program, options.case].filter((word) => word !== undefined);
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (status !== 0) throw error ?? new Error('The self-test failed.');
}

/** Several builds cannot share a folder, and a stamp vouches only for a whole, usual one. */
async function buildForTargets(names, options) {
  const targets = parseTargets(options.target);
  const isUsual = options.out === undefined && !options.selftest;
  if (options.cxx !== undefined || options.sanitize || options.races)
    throw new Error('--target builds with zig, and without sanitizers.');
  if (!isUsual && targets.length > 1) throw new Error('With --out or --selftest, give one target.');
  if (isUsual && (options.isa !== undefined || names.length < Object.keys(ADDONS).length))
    throw new Error('To build only a part for another system, give --out.');
  for (const target of targets) {
    const settings = settingsFrom(options, crossCompiler(target));
    if (!isUsual) return (options.selftest ? runSelfTest : buildAddons)(names, options, settings);
    console.error(`Building the kernel for ${target}.`);
    await withStamp(target, () => buildAddons(names, { out: crossFolder(target) }, settings));
  }
}

async function main() {
  const [text, flag] = /** @type {const} */ ([{ type: 'string' }, { type: 'boolean' }]);
  const texts = { case: text, runner: text, cxx: text, target: text, isa: text, jobs: text, out: text };
  const { values: options, positionals } = parseArgs({
    allowPositionals: true,
    options: { ...texts, selftest: flag, sanitize: flag, races: flag, strict: flag, help: flag },
  });
  if (options.help) return console.log(USAGE);
  const names = positionals.length > 0 ? positionals : Object.keys(ADDONS);
  if (!names.every((name) => Object.hasOwn(ADDONS, name))) throw new Error(USAGE);
  if (options.target !== undefined) return buildForTargets(names, options);
  const compiler = findCompiler(options.cxx ?? process.env.CXX);
  return (options.selftest ? runSelfTest : buildAddons)(names, options, settingsFrom(options, compiler));
}

try {
  await main();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
