import { InputError } from '@prothgrid/shared/errors';
import { describe, expect, it } from 'vitest';
import { addressOf, readSettings } from './settings.js';

const DATABASE_URL = 'postgresql://grid:hunter2@db.example:5432/grid';

describe('readSettings', () => {
  it('takes an empty variable for an unset one', () => {
    expect(readSettings({ DATABASE_URL: '', REDIS_URL: ' ', PROTHGRID_S3_URL: '' })).toEqual({});
  });

  it('shows an address without its password', () => {
    expect(addressOf(readSettings({ DATABASE_URL }).postgres!)).toBe('db.example:5432/grid');
  });

  it.each([
    [{ DATABASE_URL: 'hunter2' }, /DATABASE_URL is malformed/],
    [{ DATABASE_URL: 'mysql://grid:hunter2@db.example/grid' }, /DATABASE_URL is malformed/],
    [{ DATABASE_URL: 'postgresql://grid:hunter2#x@db.example/grid' }, /percent-encoded/],
    [{ DATABASE_URL: 'postgresql://grid:12/hunter2@db.example/grid' }, /percent-encoded/],
    [{ DATABASE_URL: 'postgresql://grid:/hunter2@db.example/grid' }, /percent-encoded/],
    [{ DATABASE_URL: `${DATABASE_URL}?schema=other` }, /names a schema/],
    [{ DATABASE_URL, REDIS_URL: 'localhost:6379' }, /REDIS_URL is malformed/],
    [{ DATABASE_URL, REDIS_URL: 'redis://:hunter2%@redis.example' }, /percent-encoded/],
    [{ REDIS_URL: 'redis://:hunter2@redis.example' }, /needs DATABASE_URL/],
    [{ PROTHGRID_S3_URL: 'https://s3.example/bucket' }, /needs a key/],
    [{ PROTHGRID_S3_URL: 'https://key:hunter2@s3.example/bucket' }, /only an endpoint and a bucket/],
  ])('refuses %j, and repeats no password', (env, message) => {
    expect(() => readSettings(env)).toThrow(InputError);
    expect(() => readSettings(env)).toThrow(message);
    expect(() => readSettings(env)).not.toThrow(/hunter2/);
  });
});
