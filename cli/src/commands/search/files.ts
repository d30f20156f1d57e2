import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { writeAtomically } from '@prothgrid/engine/files';
import { IMPORT_POLICIES, type ImportReport, RESULT_FORMATS, type ResultFormat } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { formatBytes, formatCount } from '@prothgrid/shared/units';
import { type Command, Option } from 'commander';
import { Client, serverCommand, type ServerFlags, show } from '../../client/index.js';
import type { RangeFlags } from '../../options/common.js';
import { openInput } from '../../options/input.js';
import { checkWritable } from '../../options/output.js';
import { printable, printJson, tell, write } from '../../terminal/output.js';
import { checkedSlice, idArgument } from './options.js';

type Policy = (typeof IMPORT_POLICIES)[number];

export function fileNameOf(path: string): string | undefined {
  return path === '-' ? undefined : basename(path).slice(0, 200);
}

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

async function importFiles(paths: string[], flags: ServerFlags & { policy: Policy }): Promise<void> {
  const client = await Client.connect(flags);
  for (const path of paths) {
    const report = await importFile(client, path, flags.policy);
    await show({ file: path, ...report }, flags, describeImport(report));
  }
}

interface ExportFlags extends ServerFlags, RangeFlags {
  readonly format: 'certificate' | ResultFormat;
  readonly output?: string;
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
    : client.download('searchResults', { params: { id }, query: { ...slice, format } }));
  if (state !== 'complete') tell(`Search ${id} is ${state}, so this holds only the part that is finished.`);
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
    .action(importFiles);
  serverCommand(
    parent,
    'export',
    'Write the range certificate of a search, or its results.',
    'search export 1 --output range.cert',
  )
    .addArgument(idArgument())
    .option('--k <values>', 'only these k')
    .option('--n <range>', 'only these n')
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['certificate', ...RESULT_FORMATS])
        .default('certificate'),
    )
    .option('-o, --output <file>', 'the file to write; else standard output')
    .action(exportSearch);
}
