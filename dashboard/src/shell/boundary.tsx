import { Component, type ReactNode } from 'react';
import { Page } from '../ui/layout.js';

/** Keeps a fault in one page from blanking the rest. */
export class Boundary extends Component<{ children: ReactNode }, { hasFailed: boolean }> {
  override state = { hasFailed: false };

  static getDerivedStateFromError(): { hasFailed: boolean } {
    return { hasFailed: true };
  }

  override render(): ReactNode {
    if (!this.state.hasFailed) return this.props.children;
    return (
      <Page title="This page could not be drawn" lead="The grid may have been upgraded since you opened it.">
        <div>
          <button type="button" className="primary" onClick={() => location.reload()}>
            Reload
          </button>
        </div>
      </Page>
    );
  }
}
