import { stat } from 'node:fs/promises';
import { writeAtomically } from '@prothgrid/engine/files';
import {
  describeStatedDepth,
  IMPORT_POLICIES,
  type ImportReport,
  RESULT_FORMATS,
  type ResultFormat,
  SURVIVOR_FORMATS,
  type SurvivorFormat,
} from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { parseDepth } from '@prothgrid/shared/notation';
import { formatBytes, formatCount } from '@prothgrid/shared/units';
import { type Command, Option } from 'commander';
import { Client, parseId, serverCommand, type ServerFlags, show } from '../../client/index.js';
import { fileNameOf, openInput } from '../../options/input.js';
import { checkWritable } from '../../options/output.js';
import type { RangeFlags } from '../../options/range.js';
import { printable, printJson, tell, write } from '../../terminal/output.js';
import { checkedSlice, idArgument } from './options.js';

type Policy = (typeof IMPORT_POLICIES)[number];

export async function importFile(client: Client, path: string, policy: Policy): Promise<ImportReport> {
  const report = await client.call('importFile', {
    query: { policy, fileName: fileNameOf(path) },
    file: await openInput(path),
  });
  for (const note of report.notes) tell(printable(note));
  return report;
}

export function describeImport({ factors, composites, primes, recheckId }: ImportReport): string {
  const counts = `Imported ${formatCount(factors)} factors, ${formatCount(composites)} composites and ${formatCount(primes)} primes.`;
  return recheckId === undefined
    ? counts
    : `${counts} "prothgrid admin rechecks ${recheckId}" follows their tests.`;
}

interface ImportFlags extends ServerFlags {
  readonly policy: Policy;
  readonly search?: number;
  readonly depth?: string;
  readonly n?: string;
}

async function importFiles(paths: string[], flags: ImportFlags): Promise<void> {
  const { search: id, depth } = flags;
  const { n } = checkedSlice(flags);
  if ((id === undefined) !== (depth === undefined) || (n !== undefined && id === undefined))
    throw new InputError('To say how deep these factors were sought, give both --search and --depth.');
  if (depth !== undefined) parseDepth(depth);
  const client = await Client.connect(flags);
  if (id !== undefined) await client.call('getSearch', { params: { id } });
  for (const path of paths) {
    const report = await importFile(client, path, flags.policy);
    await show({ file: path, ...report }, flags, describeImport(report));
  }
  if (id === undefined || depth === undefined) return;
  const { sievePlan } = await client.call('stateDepth', { params: { id }, body: { depth, n } });
  if (sievePlan !== undefined) tell(describeStatedDepth(sievePlan, parseDepth(depth)));
}

interface ExportFlags extends ServerFlags, RangeFlags {
  readonly format: 'certificate' | 'survivors' | ResultFormat | SurvivorFormat;
  readonly output?: string;
}

function isResultFormat(format: string): format is ResultFormat {
  return RESULT_FORMATS.some((each) => each === format);
}

async function exportSearch(id: number, flags: ExportFlags): Promise<void> {
  const { format, output = '-' } = flags;
  const slice = checkedSlice(flags);
  if (output !== '-') await checkWritable(output);
  else if (format === 'certificate' && process.stdout.isTTY) {
    throw new InputError('A range certificate is not text. Give a file in --output, or redirect it.');
  }
  const client = await Client.connect(flags);
  const { state } = await client.call('getSearch', { params: { id } });
  const chunks = await (format === 'certificate'
    ? client.download('searchCertificate', { params: { id }, query: slice })
    : isResultFormat(format)
      ? client.download('searchResults', { params: { id }, query: { ...slice, format } })
      : client.download('searchSurvivors', {
          params: { id },
          query: { ...slice, format: format === 'survivors' ? undefined : format },
        }));
  if (state !== 'complete' && (format === 'certificate' || isResultFormat(format)))
    tell(`Search ${id} is ${state}, so this holds only the part that is finished.`);
  if (output === '-') {
    for await (const chunk of chunks) await write(chunk);
    return;
  }
  await writeAtomically(output, chunks);
  const { size: bytes } = await stat(output);
  if (flags.json === true) await printJson({ file: output, format, bytes });
  else tell(`Wrote ${printable(output)}: ${formatBytes(bytes)}.`);
}

export function registerFiles(parent: Command): void {
  serverCommand(
    parent,
    'import',
    'Import factors, LLR or PRST results, or tables of known primes.',
    'search import lresults.txt --policy stand',
  )
    .argument('<files...>', 'told apart by their content; - is standard input')
    .addOption(
      new Option('--policy <policy>', 'test imported composites again, or let them stand, graded "imported"')
        .choices(IMPORT_POLICIES)
        .default('retest'),
    )
    .option('--search <id>', 'the search that was sieved for these factors', parseId)
    .option('--depth <p>', 'the depth which that sieve reached; the grid does not sieve below it again')
    .option('--n <range>', 'the n that were sieved (default: all of the search)')
    .action(importFiles);
  serverCommand(
    parent,
    'export',
    'Write the range certificate of a search, its results, or its survivors as a sieve file.',
    'search export 1 --output range.cert',
  )
    .addArgument(idArgument())
    .option('--k <values>', 'only these k')
    .option('--n <range>', 'only these n')
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['certificate', ...RESULT_FORMATS, 'survivors', ...SURVIVOR_FORMATS])
        .default('certificate'),
    )
    .option('-o, --output <file>', 'the file to write; else standard output')
    .action(exportSearch);
}
