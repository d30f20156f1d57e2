import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../errors/index.js';
import { type CandidateSummary, readCandidates, textOf } from '../index.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { CANDIDATE_FILES } from '../testing/damage.js';
import { namesIn, rowsOf, sourceOf } from '../testing/files.js';

async function summaryOf(text: string): Promise<CandidateSummary> {
  const file = readCandidates(sourceOf(text));
  await rowsOf(file);
  return file.summary;
}

describe('readCandidates', () => {
  it.each(Object.entries(CANDIDATE_FILES))('tells %s by its content', async (format, text) => {
    expect(await summaryOf(text)).toMatchObject({ format, cullen: false, titles: [] });
  });

  it.each([
    ['5:P:0:2\n12 5', '3*2^7+1'],
    ['5:P:1:2:1\n9223372036854775807 5', '9223372036854775807*2^5+1'],
    ['5:M:1:2:258\n3 5', '3*2^5-1'],
    ['5:M:0:5\n10 5', '2*5^6-1'],
    ['5:P:1:2:2\n3 5', '3*2^5-1'],
    ['5:P:1:3:1025\n4 5', '4*3^5+1'],
    ['ABCD 4*35^$a+1 [6]\n2', '4*35^6+1 4*35^8+1'],
    ['ABCD 13438*16^$a+1 [100]', '6719*2^401+1'],
    ['ABC2 $a*5^$b-1\na: in { 4 5 }\nb: from 0 to 1', 'other 4*5^0-1 1*5^1-1 4*5^1-1 1*5^2-1'],
    ['ABC 4*5^$a+1\n0', 'other 4*5^0+1'],
    ['ABC 3*1048577^$a+1\n999', 'other 3*1048577^999+1'],
    ['pmin=9\n4*5^n-1\n7\nn*3^n+1\n9', '4*5^7-1 1*3^11+1'],
    ['{"k":"4","b":5,"n":6,"c":-1}\n{"k":"3","n":5}', '4*5^6-1 3*2^5+1'],
    ['Riesel primes k·2^n − 1\nk,n\n3,6', '3*2^6-1'],
    ['3: 1\n# k*5^n-1\n4: 1 3\n# checked\n6: 1\n# k*2^n+1\n5: 3', '3*2^1+1 4*5^1-1 4*5^3-1 6*5^1-1 5*2^3+1'],
    ['# Twins: k*2^n-1 and k*2^n+1\n3: 6', '3*2^6+1'],
    ['ABC 3*2^$a+1\n5\n6 // prime', '3*2^5+1 3*2^6+1'],
    ['ABC $a * 2^100 + 1\n3', '3*2^100+1'],
    ['ABC 2^$b*$a+1\n3 5', '3*2^5+1'],
    ['ABC $a*2^$a$b\n141 +1\n6 -1\n2 1', '141*2^141+1 3*2^7-1 1*2^3+1'],
    ['ABC $a*$b^$a$c\n5 2 +1\n5 3 +1', '5*2^5+1 5*3^5+1'],
    ['ABC ($a*2^$b$c)/$d\n3 4 +1 7', 'other (3*2^4+1)/7'],
    ['ABCD $a*2^$b+1 [3 50]\n0 8\n2 -20', '3*2^50+1 3*2^58+1 5*2^38+1'],
    ['ABCD $a*2^70+1 [9007199254740991]\n2', '9007199254740991*2^70+1 9007199254740993*2^70+1'],
    ['ABC2 3*2^$a+1\na: from 9 downto 7', '3*2^9+1 3*2^8+1 3*2^7+1'],
    ['ABC2 3*2^$a+1\na: from 9 downto 4 step -4', '3*2^9+1 3*2^5+1'],
    ['ABC2 3*2^$a+1\na: primes from 1 to 9', '3*2^2+1 3*2^3+1 3*2^5+1 3*2^7+1'],
    ['ABC2 $a*2^9+1\na: primes from 127 downto 113', '127*2^9+1 113*2^9+1'],
    ['C141\nF5\n2^127-1\n"3·2^5+1"\n97', '141*2^141+1 1*2^32+1 1*2^127-1 3*2^5+1 3*2^5+1'],
    ['number\n3*2^5+1', '3*2^5+1'],
    ['Table of k and n\nN;Notes;K\n5;"a;\n""b""";3\n;;\n6;;3', '3*2^5+1 3*2^6+1'],
    ['sep=;\n;k;n\n;1.201;5,00', '1201*2^5+1'],
    ['k\tn\n1,201\t5.0\n="3"\t1.89E+02\n\'3\t1e+05', '1201*2^5+1 3*2^189+1 3*2^100000+1'],
    ['"k","n"\n"1,201","1,000"\nk,n\n3,5,,', '1201*2^1000+1 3*2^5+1'],
    ['k,n,N\n3,5,97', '3*2^5+1'],
    ['k,b,n,c\n3,2,5,+1\n3,2,6,-1\n4,3,7,1', '3*2^5+1 3*2^6-1 4*3^7+1'],
    ['#,k,n\n#1,3,5\n# checked, twice, today\n#2,3,6', '3*2^5+1 3*2^6+1'],
    ['```\nk,n\n3,5\n```', '3*2^5+1'],
    ['\u001b[32mABCD 3*2^$a+1 [5]\u001b[0m\n1', '3*2^5+1 3*2^6+1'],
    ['# k n\n3 5', '3*2^5+1'],
    ['| k | n |\n|---|---|\n| 3 | 5 |', '3*2^5+1'],
    ['rank,prime\n1,3*2^5+1', '3*2^5+1'],
    ['3: 1, 2,\n   5 [1000]\n5:\n7: 2', '3*2^1+1 3*2^2+1 3*2^5+1 7*2^2+1'],
  ])('reads %j', async (text, names) => {
    expect((await namesIn(text)).join(' ')).toBe(names);
  });

  it.each(['1\n5\n9\nk=4\n7', 'k,n\n4,7', '4: 7'])('reads %j in the form that is asked for', async (text) => {
    const rows = await rowsOf(readCandidates(sourceOf(text), { form: { b: 5, c: -1 } }));
    expect(rows.map(textOf)).toEqual(['4*5^7-1']);
  });

  it('gives each row its line and its spelling', async () => {
    const rows = await rowsOf(
      readCandidates(sourceOf('Title\r\n\r\nABCD $a*2^$a+1 [5]\r\n# note\r\n1\r\n', 1)),
    );
    expect(rows.map((row) => [row.line, textOf(row)])).toEqual([
      [3, '5*2^5+1'],
      [5, '6*2^6+1'],
    ]);
  });

  it('reports the depth, the titles and the Cullen form', async () => {
    expect(await summaryOf('Mine\nABC $a*2^$a$b // Sieved to 37G\n6 +1\n7 -1')).toMatchObject({
      depth: 37_000_000_000n,
      cullen: true,
      titles: [1],
    });
    expect((await summaryOf('900:P:1:2:257\n3 5\n800:P:1:2:257\n5 5')).depth).toBe(800n);
    expect((await summaryOf('ABCD 3*2^$a+1 [5] // Sieved to 1e13 with srsieve')).depth).toBe(10n ** 13n);
    expect((await summaryOf('0:P:1:2:257\n3 5')).depth).toBeUndefined();
  });

  it('reports the stop rule, with the group of each row', async () => {
    const file = readCandidates(sourceOf('ABC $a*2^$b+1 // {number_primes,$b,2} Sieved to 99\n3 90\n7 92'));
    expect((await rowsOf(file)).map(({ group }) => group)).toEqual([90n, 92n]);
    expect(file.summary).toMatchObject({ stop: { per: 'n', primes: 2 }, depth: 99n });
  });

  it.each<[string | Uint8Array, RegExp]>([
    ['', /empty/],
    ['only words\n', /Line 1: Cannot read/],
    ['5:M:1:2:257\n3 5', /Line 1: .*by its letter/],
    ['5:M:1:2:10\n3 5', /chains/],
    ['oops4*5^6+1\n4*5^7+1', /Line 1: /],
    ['5:T:1:2:3\n3 5', /twin/],
    ['5:C:2:2:5\n3 5', /Cunningham/],
    ['5:P:1:2:65\n3 5', /primorial/],
    ['ABC 3*1000^$a+1\n20000000', /Line 2: .*too large/],
    ['ABCD 3*2^$a+1\n2', /first values/],
    ['ABC $a*2^$b+1 & $a*2^$b-1\n3 5', /joins/],
    ['ABC $a*2^$b+1\n3 5\n3\n', /Line 3: .*2 whole numbers/],
    ['ABC $a*2^$b+1\n3 5 7\n', /Line 2: /],
    ['ABC $a*2^$b+1\n3 999999999999\n', /Line 2: .*too large/],
    ['ABC $a*2^$b+1 // {number_primes,$c,1}\n3 5', /stop rule/],
    ['ABC $a*2^$b+1 // {number_primes,$a,1}\n3 5\nABC $a*2^$b+1\n5 5', /Line 3: .*stop rule/],
    ['ABC2 $a*2^$b+1\na: from 1 to 9', /no values for \$b/],
    ['ABC2 3*2^$a+1\na: from 9 to 1', /Line 2: .*no value/],
    ['ABC2 3*2^$a+1\na: from 1 to 9 step 0', /Line 2: /],
    ['ABC2 $a*2^$b+1\na: from 1 to 1e9\nb: from 1 to 1e9', /stands for over/],
    ['3*2^5+l\n3*2^6+1', /Line 1: /],
    ['3*2^5+1\nsome words\n3*2^6+1', /Line 2: /],
    ['3 5\n3 6', /header such as "k,n"/],
    ['3,189\n3,201', /header such as "k,n"/],
    ['7 | 3*2^4+1', /factor file/],
    ['k,n\n1.2E+15,5', /Line 2: .*rounded/],
    ['k,n\n1E+06,5', /rounded/],
    ['k,n\n9223372036854770000,5', /rounded/],
    ['k,n\n3,1.234', /decimal point/],
    ['k;n\n3;5,000', /decimal point/],
    ['k,n\n3,1,000', /2 cells/],
    ['k,n\n3,5.5', /not a whole number/],
    ['k,n\n3,', /n is empty/],
    ['k,n,k\n3,5,7', /Two columns/],
    ['k,n,note\n3,5,"open\n3,6,x', /never closed/],
    [`${'9'.repeat(1001)}: 5`, /over 1000 digits/],
    ['k,n\n#N/A,5\n3,5', /Line 2: /],
    ['3*2^5+1\n#REF!', /Line 2: /],
    ['k\n3\n5', /both k and n/],
    ['ABDC 3*2^$a+1 [5]\n12', /Line 1: /],
    ['ABC 3*2^+1\n5', /Line 1: Cannot read the form/],
    ['3: 1 20,909', /one n or several/],
    ['{"k":9007199254740993,"n":5}', /as a string/],
    [gzipSync('3*2^5+1'), /compressed/],
    ['PK\x03\x04', /workbook/],
  ])('refuses file %#, with the cause', async (file, cause) => {
    await expect(namesIn(file)).rejects.toThrow(InputError);
    await expect(namesIn(file)).rejects.toThrow(cause);
  });

  it('refuses an endless line at its limit, and releases the source', async () => {
    let bytes = 0;
    let closed = false;
    function* endless(): Generator<Uint8Array> {
      try {
        yield Buffer.from('3*2^5+1\n');
        for (; ; bytes += 2 ** 16) yield Buffer.alloc(2 ** 16, '1');
      } finally {
        closed = true;
      }
    }
    await expect(rowsOf(readCandidates(endless(), { name: 'a.txt' }))).rejects.toThrow(
      /Line 2 of "a.txt": .*longer/,
    );
    expect(bytes).toBeLessThanOrEqual(MAX_LINE_BYTES);
    expect(closed).toBe(true);
  });
});
