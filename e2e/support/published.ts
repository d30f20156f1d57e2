/**
 * Every n ≤ 20,000 for which k·2^n+1 is prime, for odd k ≤ 31. From the table of Ray Ballinger and
 * Wilfrid Keller, prothsearch.com (2024).
 */
const PUBLISHED: Record<number, string> = {
  1: '1 2 4 8 16',
  3: '1 2 5 6 8 12 18 30 36 41 66 189 201 209 276 353 408 438 534 2208 2816 3168 3189 3912',
  5: '1 3 7 13 15 25 39 55 75 85 127 1947 3313 4687 5947 13165',
  7: '2 4 6 14 20 26 50 52 92 120 174 180 190 290 320 390 432 616 830 1804 2256 6614 13496 15494 16696',
  9: '1 2 3 6 7 11 14 17 33 42 43 63 65 67 81 134 162 206 211 366 663 782 1305 1411 1494 2297 2826 3230 3354 3417 3690 4842 5802 6937 7967 9431 13903',
  11: '1 3 5 7 19 21 43 81 125 127 209 211 3225 4543 10179 15329 18759',
  13: '2 8 10 20 28 82 188 308 316 1000',
  15: '1 2 4 9 10 12 27 37 38 44 48 78 112 168 229 297 339 517 522 654 900 1518 2808 2875 3128 3888 4410 6804 7050 7392 19219',
  17: '3 15 27 51 147 243 267 347 471 747 2163 3087 5355 6539 7311',
  19: '6 10 46 366 1246 2038 4386 4438 6838 7498 7998 9450 11890 17034',
  21: '1 4 5 7 9 12 16 17 41 124 128 129 187 209 276 313 397 899 1532 1613 1969 2245 2733 4585 4644 6712 6981 13344 17524',
  23: '1 9 13 29 41 49 69 73 341 381 389 649 1961 3929',
  25: '2 4 6 10 20 22 52 64 78 184 232 268 340 448 554 664 740 748 1280 1328 1640 3314 3904 3938 5152 9522',
  27: '2 4 7 16 19 20 22 26 40 44 46 47 50 56 59 64 92 175 215 275 407 455 1076 1090 3080 3322 6419 7639 19360',
  29: '1 3 5 11 27 43 57 75 77 93 103 143 185 231 245 391 1053 1175 2027 3627 4727 5443 7927 8533 9067 14185',
  31: '8 60 68 140 216 416 1808 1944 9096',
};

export const LAST_PUBLISHED_N = 20_000;

/** The published primes of a range as `k n`, sorted as text. */
export function publishedPrimes(kFrom: number, kTo: number, nFrom: number, nTo: number): string[] {
  if (kTo > 31 || nTo > LAST_PUBLISHED_N) throw new Error('The table here does not reach that far.');
  return Object.entries(PUBLISHED)
    .filter(([k]) => Number(k) >= kFrom && Number(k) <= kTo)
    .flatMap(([k, ns]) =>
      ns
        .split(' ')
        .filter((n) => Number(n) >= nFrom && Number(n) <= nTo)
        .map((n) => `${k} ${n}`),
    )
    .toSorted();
}

const listed = (text: string): number[] => text.split(' ').map(Number);

/** Searches of other forms, each with all the n of its primes up to `nTo`. */
export const SEQUENCES = {
  /** 3·2^n − 1: OEIS A002235. */
  riesel: {
    body: { k: 3, c: -1 },
    nTo: 50_000,
    ns: listed(
      '1 2 3 4 6 7 11 18 34 38 43 55 64 76 94 103 143 206 216 306 324 391 458 470 827 1274 3276 4204 5134 7559 12676 14898 18123 18819 25690 26459 41628',
    ),
  },
  /** n·2^n − 1: OEIS A002234. */
  woodall: {
    body: { cullen: true, c: -1 },
    nTo: 25_000,
    ns: listed(
      '2 3 6 30 75 81 115 123 249 362 384 462 512 751 822 5312 7755 9531 12379 15822 18885 22971 23005',
    ),
  },
  /** n·3^n + 1: OEIS A006552. */
  cullenInBase3: {
    body: { cullen: true, b: 3 },
    nTo: 8000,
    ns: listed('2 8 32 54 114 414 1400 1850 2848 4874 7268'),
  },
} as const;
