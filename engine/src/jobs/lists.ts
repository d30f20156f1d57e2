export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function* slices<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
