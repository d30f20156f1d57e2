import { type ComponentProps, type ReactNode, useId } from 'react';
import { type Fields, fieldsOf } from './address.js';

type InputProps = ComponentProps<'input'> & { readonly label: string; readonly hint?: ReactNode };

export function Field({ label, hint, ...input }: InputProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        aria-describedby={hint ? `${id}-hint` : undefined}
        {...input}
      />
      {hint && (
        <span id={`${id}-hint`} className="note">
          {hint}
        </span>
      )}
    </div>
  );
}

/** A checkbox, or with `type="radio"` one choice of several. */
export function Check({ label, hint, ...input }: InputProps): ReactNode {
  const id = useId();
  return (
    <div className="check">
      <input
        id={id}
        type="checkbox"
        value="true"
        aria-describedby={hint ? `${id}-hint` : undefined}
        {...input}
      />
      <label htmlFor={id}>{label}</label>
      {hint && (
        <span id={`${id}-hint`} className="note">
          {hint}
        </span>
      )}
    </div>
  );
}

export function Select({
  label,
  options,
  ...select
}: ComponentProps<'select'> & { label: string; options: Record<string, string> }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} {...select}>
        {Object.entries(options).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

type FormProps = Omit<ComponentProps<'form'>, 'onSubmit' | 'onChange'> & {
  readonly onSubmit?: (fields: Fields) => void;
  readonly onChange?: (fields: Fields) => void;
};

export function Form({ onSubmit, onChange, ...form }: FormProps): ReactNode {
  return (
    <form
      {...form}
      onChange={({ currentTarget }) => onChange?.(fieldsOf(currentTarget))}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit?.(fieldsOf(event.currentTarget));
      }}
    />
  );
}
