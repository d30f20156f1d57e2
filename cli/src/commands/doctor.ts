import type { Command } from 'commander';
import { dataOption, jsonOption } from '../options/common.js';
import { formatTable, print, printJson } from '../terminal/output.js';

async function doctor({ data, json }: { readonly data: string; readonly json?: boolean }): Promise<void> {
  const { examineMachine } = await import('./doctor/machine.js');
  const { examineGrid } = await import('@prothgrid/coordinator/doctor');
  const findings = [...(await examineMachine()), ...(await examineGrid(data, process.env))];
  const ok = findings.every(({ status }) => status !== 'fault');
  await (json === true
    ? printJson({ ok, findings })
    : print(formatTable(findings.map(({ status, part, detail }) => [status, part, detail]))));
  if (!ok) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command('doctor')
    .description('Check the kernel, the storage and the data folder, and say how to mend each fault.')
    .addOption(dataOption('grid'))
    .addOption(jsonOption())
    .addHelpText(
      'after',
      '\nIt is safe beside a running grid, and exits with 1 if it finds a fault.\n\nExample:\n  DATABASE_URL=postgres://localhost/prothgrid prothgrid doctor',
    )
    .action(doctor);
}
