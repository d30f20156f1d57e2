import { type ReactNode, useRef, useState } from 'react';

/** Text to copy. `label` says what it is. */
export function Code({ label, children }: { label: string; children: string }): ReactNode {
  const code = useRef<HTMLElement>(null);
  const [done, setDone] = useState<{ text: string; word: string }>();

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(children);
      setDone({ text: children, word: 'Copied' });
    } catch {
      // A page that is served without TLS has no clipboard.
      if (code.current !== null) getSelection()?.selectAllChildren(code.current);
      setDone({ text: children, word: 'Selected' });
    }
  }

  return (
    <div className="code" role="group" aria-label={label}>
      <code ref={code}>{children}</code>
      <button type="button" aria-live="polite" onClick={() => void copy()} onBlur={() => setDone(undefined)}>
        {done?.text === children ? done.word : 'Copy'}
      </button>
    </div>
  );
}
