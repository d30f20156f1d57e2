import { MAX_PRIORITY, type Search } from '@prothgrid/shared/api';
import type { ReactNode } from 'react';
import { type Fields, numberOf } from '../../ui/address.js';
import { Field } from '../../ui/fields.js';

const inUnits = (seconds: number | undefined, unit: number): number | undefined =>
  seconds === undefined ? undefined : Number((seconds / unit).toFixed(4));
const inSeconds = (text: string | undefined, unit: number): number | undefined =>
  text === undefined ? undefined : Math.round(Number(text) * unit);

/** The settings that may change while a search runs. `settingsOf` reads them. */
export function SettingsFields({ search }: { search?: Search }): ReactNode {
  return (
    <div className="fields">
      <Field
        label="Name"
        name="name"
        maxLength={200}
        defaultValue={search?.name}
        hint="Optional. Everyone sees it."
      />
      <Field
        label="Priority"
        name="priority"
        type="number"
        min={1}
        max={MAX_PRIORITY}
        defaultValue={search?.priority ?? 1}
        hint="Its share of the workers."
      />
      <Field
        label="Silence allowed, in minutes"
        name="lease"
        type="number"
        min={0}
        step="any"
        placeholder="By the job’s size"
        defaultValue={inUnits(search?.leaseSeconds, 60)}
        hint="Then a job goes to another worker."
      />
      <Field
        label="Deadline, in hours"
        name="deadline"
        type="number"
        min={0}
        step="any"
        placeholder="By the job’s size"
        defaultValue={inUnits(search?.deadlineSeconds, 3600)}
        hint="The longest that one job may take."
      />
    </div>
  );
}

export function settingsOf({
  name,
  priority,
  lease,
  deadline,
}: Fields): Partial<Pick<Search, 'name' | 'priority' | 'leaseSeconds' | 'deadlineSeconds'>> {
  return {
    name,
    priority: numberOf(priority),
    leaseSeconds: inSeconds(lease, 60),
    deadlineSeconds: inSeconds(deadline, 3600),
  };
}
