import { InputError } from '@prothgrid/shared/errors';
import { type ComponentProps, type ReactNode, use, useId } from 'react';
import { useController, useFormContext, useFormState, useWatch } from 'react-hook-form';
import { SpecContext } from './form.js';
import { type Entries, readerOf } from './read.js';
import type { Reader } from './readers.js';

interface Labelled {
  readonly name: string;
  readonly label: string;
  readonly hint?: ReactNode;
}

type InputProps = ComponentProps<'input'> & Labelled;

function explanationOf({ explain }: Reader, entry: Entries[string]): string | undefined {
  try {
    return typeof entry === 'string' && entry.trim() !== '' ? explain?.(entry.trim()) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** What ties a control to its label, and to the line below it: its error, else how it is read, else its hint. */
function useControl({ name, hint }: Labelled): {
  id: string;
  control: ComponentProps<'input'>;
  below: ReactNode;
} {
  const [id, spec, entries] = [useId(), use(SpecContext), useWatch() as Entries];
  const { errors } = useFormState<Entries>();
  const disabled = spec.omitted?.(entries).includes(name) ?? false;
  const error = disabled ? undefined : errors[name]?.message;
  const explanation = disabled ? undefined : explanationOf(readerOf(spec, name, entries), entries[name]);
  const note = explanation === undefined ? hint : `Read as ${explanation}`;
  const below =
    error === undefined ? (
      note && (
        <span key="note" id={`${id}-note`} className="note">
          {note}
        </span>
      )
    ) : (
      <span key="error" id={`${id}-note`} className="note error" role="alert">
        {error}
      </span>
    );
  return {
    id,
    below,
    control: {
      id,
      disabled,
      'aria-invalid': error !== undefined,
      'aria-describedby': below ? `${id}-note` : undefined,
    },
  };
}

export function Field({ label, hint, ...input }: InputProps): ReactNode {
  const { id, control, below } = useControl({ name: input.name, label, hint });
  const { register } = useFormContext();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        {...input}
        {...register(input.name)}
        {...control}
      />
      {below}
    </div>
  );
}

/** A checkbox, or with `type="radio"` one choice of several. */
export function Check({ label, hint, ...input }: InputProps): ReactNode {
  const { id, control, below } = useControl({ name: input.name, label, hint });
  const { register } = useFormContext();
  return (
    <div className="check">
      <input type="checkbox" value="true" {...input} {...register(input.name)} {...control} />
      <label htmlFor={id}>{label}</label>
      {below}
    </div>
  );
}

export function FileField(labelled: Labelled): ReactNode {
  const { id, control, below } = useControl(labelled);
  const { field } = useController({ name: labelled.name });
  return (
    <div className="field">
      <label htmlFor={id}>{labelled.label}</label>
      <input
        {...control}
        type="file"
        name={field.name}
        ref={field.ref}
        onChange={({ target }) => field.onChange(target.files?.[0] ?? false)}
        // A browser reports no change when the same file is chosen again, though it may have been mended.
        onClick={({ currentTarget }) => {
          currentTarget.value = '';
          if (field.value) field.onChange(false);
        }}
      />
      {below}
    </div>
  );
}

export function Select({ name, label, options }: Labelled & { options: Record<string, string> }): ReactNode {
  const id = useId();
  const { register } = useFormContext();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} {...register(name)}>
        {Object.entries(options).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
