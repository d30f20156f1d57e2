export function formatAge(seconds: number): string | undefined {
  if (seconds < 0 || seconds >= 86_400) return undefined;
  if (seconds < 60) return 'just now';
  return seconds < 3600 ? `${Math.floor(seconds / 60)} min ago` : `${Math.floor(seconds / 3600)} h ago`;
}
