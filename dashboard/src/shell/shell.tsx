import { addressOf, API_ROOT, lookupQuery } from '@prothgrid/shared/api';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { EVERY_FORM, useOverview } from '../api/queries.js';
import { Form, useApiForm } from '../forms/form.js';
import { TabLight } from '../tab/light.js';
import { withQuery } from '../ui/address.js';
import { Boundary } from './boundary.js';
import { Navigation } from './navigation.js';
import { ConnectionLight, ConnectionNotice, Notices } from './news.js';
import { Routes } from './routes.js';

function Footer(): ReactNode {
  const version = useOverview().data?.version;
  return (
    <footer className="row">
      <span>prothgrid {version}</span>
      <a href={addressOf('feed', { query: EVERY_FORM })}>Atom feed</a>
      <a href={`${API_ROOT}/openapi.json`}>OpenAPI</a>
    </footer>
  );
}

function QuickLookUp(): ReactNode {
  const [, navigate] = useLocation();
  const form = useApiForm({ schema: lookupQuery.partial() });
  return (
    <Form
      role="search"
      aria-label="Any number"
      form={form}
      onSubmit={({ q }) => navigate(withQuery('/lookup', { q }))}
    >
      <input
        type="search"
        aria-label="Look up a number"
        placeholder="Look up a number: 3*2^189+1, C141…"
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        {...form.controls.register('q')}
      />
    </Form>
  );
}

export function Shell(): ReactNode {
  const [path] = useLocation();
  const [isMenuOpen, setIsMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(path);

  // As after a real navigation, the reader starts at the top of the new page.
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [path]);

  return (
    <div className="shell">
      <header>
        <a className="skip button" href="#content">
          Skip to the content
        </a>
        <Link href="/" className="brand">
          <img src="/icon.svg" alt="" width={26} height={26} />
          prothgrid
        </Link>
        <QuickLookUp />
        <TabLight />
        <ConnectionLight />
        <button
          type="button"
          className="menu-switch"
          aria-controls="menu"
          aria-expanded={isMenuOpen}
          onClick={() => setIsMenuOpen(!isMenuOpen)}
        >
          Menu
        </button>
      </header>
      <Navigation isOpen={isMenuOpen} onLeave={() => setIsMenuOpen(false)} />
      <main id="content" ref={main} tabIndex={-1}>
        <ConnectionNotice />
        <Boundary key={path}>
          <Routes />
        </Boundary>
      </main>
      <Footer />
      <Notices />
    </div>
  );
}
