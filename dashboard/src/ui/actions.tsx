import { type ReactNode, useId, useRef, useState } from 'react';
import { useAction } from '../api/queries.js';
import type { Fields } from './address.js';
import { Form } from './fields.js';
import { notify } from './notices.js';
import { Failure } from './states.js';

/** An action that is easily undone, so it does not ask first. `act` resolves to the news of it. */
export function ActionButton({ label, act }: { label: string; act: () => Promise<string> }): ReactNode {
  const action = useAction(() => act().then(notify, (error: Error) => notify(error.message)));
  return (
    <button
      type="button"
      aria-disabled={action.isPending}
      onClick={() => action.isPending || action.mutate(undefined)}
    >
      {label}
    </button>
  );
}

interface DialogProps {
  readonly label: string;
  readonly title: string;
  /** The words on the button that does it. */
  readonly confirm: string;
  readonly isDestructive?: boolean;
  /** Resolves to the news of it. */
  readonly act: (fields: Fields) => Promise<string>;
  readonly children: ReactNode;
}

/** A button that asks first, in a dialog that may hold fields. A refusal is shown beside them. */
export function DialogButton({
  label,
  title,
  confirm,
  isDestructive,
  act,
  children,
}: DialogProps): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const action = useAction(async (fields: Fields) => {
    notify(await act(fields));
    dialog.current?.close();
  });

  function show(element: HTMLDialogElement | null): void {
    dialog.current = element;
    if (element?.open === false) element.showModal();
  }
  // React calls a ref again whenever it is a new function, which would reopen a dialog that is closing.
  const [attach] = useState(() => show);

  return (
    <>
      <button
        type="button"
        className={isDestructive ? 'danger' : undefined}
        aria-haspopup="dialog"
        onClick={() => {
          action.reset();
          setIsOpen(true);
        }}
      >
        {label}
      </button>
      {isOpen && (
        <dialog ref={attach} aria-labelledby={titleId} onClose={() => setIsOpen(false)}>
          <Form className="stack" onSubmit={(fields) => action.isPending || action.mutate(fields)}>
            <h2 id={titleId}>{title}</h2>
            {children}
            <Failure error={action.error} />
            <div className="row pager">
              <button type="button" onClick={() => dialog.current?.close()}>
                Go back
              </button>
              <button
                className={isDestructive ? 'primary danger' : 'primary'}
                aria-disabled={action.isPending}
              >
                {confirm}
              </button>
            </div>
          </Form>
        </dialog>
      )}
    </>
  );
}
