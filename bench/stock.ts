const VOLUNTEERS = 1000;
const KS = 500;
const REGION_HEIGHT = 5000;

export interface Size {
  readonly primes: number;
  readonly workers: number;
  readonly facts: number;
  /** Those that are done. */
  readonly regions: number;
}

/** SQL that fills an empty grid with a paused search of k = 3..1001 and the work behind it. The numbers are made up. */
export function stock({ primes, workers, facts, regions }: Size): string {
  const done = regions * REGION_HEIGHT;
  return `
    INSERT INTO builds (version) VALUES ('bench');
    INSERT INTO volunteers (name, team, token_hash, credit)
      SELECT 'volunteer ' || i, 'team ' || i % 50, i, 1e6 / i FROM generate_series(1, ${VOLUNTEERS}) i;
    INSERT INTO workers (volunteer_id, key, build_id, processor, kernel, threads, memory, speed, online_tick)
      SELECT 1 + i % ${VOLUNTEERS}, gen_random_uuid(), 1, 'bench', 'avx2', 8, 1e9, 1, 1e15 FROM generate_series(1, ${workers}) i;
    INSERT INTO searches (family, source, ks, n_from, n_to, state, candidates, tested)
      VALUES ('proth', 'range', '3..1001', 1, 2000000, 'paused', 1e9, ${facts});
    INSERT INTO regions (search_id, stage, ks, k_from, k_to, n_from, n_to, done_through)
      SELECT 1, 'done'::"RegionStage", '3..1001', 3, 1001, n + 1, n + ${REGION_HEIGHT}, n + ${REGION_HEIGHT}
        FROM generate_series(0, ${done - 1}, ${REGION_HEIGHT}) n
      UNION ALL SELECT 1, 'waiting', '3..1001', 3, 1001, ${done + 1}, 2000000, ${done};
    INSERT INTO facts (k, n, evidence, value, base, worker_id, build_id)
      SELECT k, 1 + i * ${Math.floor((done * KS) / facts)}, 'proof', i, 3, 1, 1
      FROM generate_series(3, 1001, 2) k, generate_series(0, ${Math.floor(facts / KS) - 1}) i;
    INSERT INTO primes (k, n, digits, certificate, volunteer_id, finder, found_at, public_at, studied, twin)
      SELECT 3 + 2 * (i * 7 % ${KS}), 10 * i, 3 * i, '{}', 1 + i * 13 % ${VOLUNTEERS}, 'volunteer ' || 1 + i * 13 % ${VOLUNTEERS},
        at, at, true, i % 97 = 0
      FROM generate_series(1, ${primes}) i, LATERAL (SELECT timestamptz '2020-01-01' + i * interval '1 minute' AS at) t;
    INSERT INTO search_primes SELECT 1, id FROM primes;
    INSERT INTO announcements (prime_id, kind, at) SELECT id, 'prime', found_at FROM primes;`;
}
