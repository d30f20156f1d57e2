import { recall, remember, Store } from '../store.js';

type Theme = 'light' | 'dark';

const KEY = 'prothgrid.theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): Theme => (systemIsDark.matches ? 'dark' : 'light');

export const theme = new Store<Theme>('light');

function show(next: Theme): void {
  document.documentElement.dataset['theme'] = next;
  theme.set(next);
}

/** The system's theme, unless the reader chose the other. */
export function applyTheme(): void {
  const follow = (): void => {
    const chosen = recall('localStorage', KEY);
    show(chosen === 'light' || chosen === 'dark' ? chosen : systemTheme());
  };
  systemIsDark.addEventListener('change', follow);
  follow();
}

export function switchTheme(): void {
  const next = theme.get() === 'dark' ? 'light' : 'dark';
  remember('localStorage', KEY, next === systemTheme() ? undefined : next);
  show(next);
}
