import { describe, expect, it } from 'vitest';
import { modPow } from '../../math/index.js';
import { valueOf } from '../../numbers/index.js';
import { type ImportRow, readImport } from '../index.js';
import { nameOf, rowsOf, sourceOf } from '../testing/files.js';

/** Of 3*2^161+1: its Proth residue to base 5, and its Fermat residue to base 3. */
const PROTH = '018E6CDEF6DE6F51';
const FERMAT = '83B75E022220BD52';
const N = '3*2^161+1';
const PRIME = '3*2^189+1';

async function read(...lines: (string | Buffer)[]): Promise<{ rows: ImportRow[]; notes: string[] }> {
  const file = readImport(
    sourceOf(Buffer.concat(lines.flatMap((line) => [Buffer.from(line), Buffer.from('\n')]))),
  );
  return { rows: await rowsOf(file), notes: file.notes() };
}

/** Each row as its number, verdict, and residue or factor. */
async function claims(...lines: string[]): Promise<string[]> {
  return (await read(...lines)).rows.map((row) =>
    [nameOf(row), ...(row.kind === 'result' ? [row.verdict, row.res64 ?? row.factor] : [row.kind])]
      .join(' ')
      .trim(),
  );
}

describe('one line of a testing program', () => {
  it.each([
    [`${N} is not prime.  RES64: ${FERMAT}  Time : 1.0 ms.`, `${N} composite`],
    [`${N} is not prime.  RES64: ${FERMAT}.  Time : 1.0 ms.`, `${N} composite`],
    [`${N} is not prime.  RES64: ${FERMAT}`, `${N} composite`],
    [`${N} is not prime.  Base-5 Proth RES64: ${PROTH}.  Time : 1.0 ms.`, `${N} composite ${PROTH}`],
    [`${N} is not prime.  Base-7 Proth RES64: ${FERMAT}.  Time : 1.0 ms.`, `${N} composite`],
    [`${N} is not prime.  Type-5 RES64: ${FERMAT}.`, `${N} composite`],
    [`${N} is not prime, although base 3-Fermat PSP!!`, `${N} composite`],
    [`${N} is Fermat PSP, but composite!! (P = 5, Q = 3), Lucas RES64: ${FERMAT}`, `${N} composite`],
    ['3*2^3+1 is not prime. (Trial divisions)  Time : 0.000 ms.', '3*2^3+1 composite'],
    ['3*2^31+1 has a small factor : 5!!', '3*2^31+1 composite 5'],
    [`\u001b[7m${PRIME} is prime! (58 decimal digits, APRCL test)\u001b[0m  Time : 2 ms.`, `${PRIME} prime`],
    [`${PRIME} is Base 3 - Strong Fermat PRP! (58 decimal digits)`, `${PRIME} probable-prime`],
    [`${PRIME} is Fermat, Lucas and Frobenius PRP! (P = 5, Q = 3, D = 13)`, `${PRIME} probable-prime`],
    [`${PRIME} is a Strong Probable prime! (58 decimal digits)`, `${PRIME} probable-prime`],
    ['1201*2+1 is not prime.', '1201*2^1+1 composite'],
    ['31 of 90: 3*2^31+13*2^31+1 is not prime, divisible by 5.', '3*2^31+1 composite 5'],
    ['31 of 90: 3*2^31+1, trial division found factor 5.', '3*2^31+1 composite 5'],
    ['3*2^1+1 is trivially prime!: 7', '3*2^1+1 prime'],
    ['3*2^3+1 trivially factors as: 5^2', '3*2^3+1 composite 5'],
    ['3*2^3+1 is factored (0.0035s+0.0001s)', '3*2^3+1 composite'],
    ['27!+1 is prime! (0.0013s+0.0001s)', 'other 27!+1 prime'],
    ['3 * 2^189 + 1 is prime, a = 5, time = 00:00:01', `${PRIME} prime`],
    [`3 * 2^161 + 1 is composite, a = 5, time = 00:00:01, RES64 = ${PROTH}`, `${N} composite ${PROTH}`],
    [`3 * 2^161 + 1 is composite, a = 13, time = 00:00:01, RES64 = ${FERMAT}`, `${N} composite`],
    ['3 * 2^31 + 1 is divisible by 5', '3*2^31+1 composite 5'],
  ])('reads %j', async (line, claim) => {
    expect(await claims(line)).toEqual([claim]);
  });

  it.each([
    ['3*2^41+1 is a Factor of F38!!!! (0.000007 seconds)', [{ a: 2, b: 1, m: 38 }]],
    ['3*2^41+1 is a Factor of F38-? !!!! (0.000007 seconds)', []],
    ['3*2^41+1 is a Factor of xGF(37,3,2)!!!! (0.000011 seconds)', [{ a: 3, b: 2, m: 37 }]],
    ['3 * 2^41 + 1 divides F_38, time = 00:00:01', [{ a: 2, b: 1, m: 38 }]],
    ['3 * 2^41 + 1 divides F_37(3, 2)', [{ a: 3, b: 2, m: 37 }]],
    ["3 * 2^189 + 1 doesn't divide any Fermat number, time = 00:00:01", []],
  ])('reads what a prime divides in %j', async (line, divides) => {
    expect((await read(line)).rows).toMatchObject([{ verdict: 'none', divides }]);
  });
});

describe('a residue of another form', () => {
  /** Each with 3^(N−1), as PRST 13.1 prints it. */
  const [RIESEL, OF_RIESEL] = ['1201*2^2013-1', 'A6B29CFA76839BD1'];
  const [EVEN, OF_EVEN] = ['7*10^502+1', 'E98F572A7A850919'];
  const [ODD, OF_ODD] = ['8*383^200+1', 'AA669BA6617DD825'];

  it.each([
    [`${RIESEL} is not prime. RES64: ${OF_RIESEL}, time: 0 s.`],
    [`${RIESEL} is not prime.  RES64: ${OF_RIESEL}  Time : 1.0 ms.`],
    [`${RIESEL} is not prime.  RES64: ${OF_RIESEL}.  OLD64: ${PROTH}  Time : 1.0 ms.`],
    [`${RIESEL} is composite: RES64: [${OF_RIESEL}] (0.0035s+0.0001s)`],
    [`${ODD} is not prime. RES64: ${OF_ODD}, time: 0 s.`],
    [`${EVEN} is not prime.  RES64: ${OF_EVEN}`],
    [
      `Pocklington test of ${EVEN}, a = 3, complexity = 2176.\n${EVEN} is not prime. RES64: ${OF_EVEN}, time: 0.0 s.`,
    ],
  ])('counts in %j', async (text) => {
    const [row] = (await read(text)).rows;
    const value = valueOf(row!.candidate!);
    const res64 = BigInt.asUintN(64, modPow(3n, value - 1n, value));
    expect(row).toMatchObject({ verdict: 'composite', res64: res64.toString(16).toUpperCase() });
  });

  it.each([
    [`${RIESEL} is not prime.  LLR Res64: ${PROTH}  Time : 1.0 ms.`],
    [`${RIESEL} is not prime. P = 5, Lucas RES64: ${PROTH}`],
    [`${RIESEL} is not a probable prime. Have you run Fermat test first? RES64: ${PROTH}, time: 0 s.`],
    [`${RIESEL} is not prime.  Proth RES64: ${PROTH}`],
    ['4*10^501-1 is not prime. Factor RES64: 0000000000000003, time: 0 s.'],
    ['5*6^500+1 is not prime. RES64: FCE81676040560DC, time: 0 s.'],
    [
      `Fermat probabilistic test of ${ODD}, a = 5, complexity = 9.\n${ODD} is not prime. RES64: ${PROTH}, time: 0.0 s.`,
    ],
    [
      `[2024-01-31 10:00:03 GMT] Server: r, Candidate: ${RIESEL}  Program: llr  Residue: ${PROTH}  Time: 0 seconds`,
    ],
  ])('leaves a bare verdict in %j', async (text) => {
    const { rows, notes } = await read(text);
    expect(rows).toMatchObject([{ verdict: 'composite', candidate: { form: {} } }]);
    expect(rows[0]).not.toHaveProperty('res64');
    expect(notes.at(-1)).toMatch(/^Taken with no residue/);
  });

  it('stands among those of any other', async () => {
    expect(await claims('400*3+1 is prime!', `${PRIME} is prime!`, '7 | 4*5^1+1')).toEqual([
      '400*3^1+1 prime',
      `${PRIME} prime`,
      '4*5^1+1 composite 7',
    ]);
  });
});

describe('a whole log', () => {
  it("gives LLR's verdicts, and names all its errors and progress at once", async () => {
    const { rows, notes } = await read(
      `${PRIME} is prime! (58 decimal digits)  Time : 0.5 ms.`,
      'Bit: 100/201, ERROR: ROUND OFF (0.4375) > 0.4',
      'Possible hardware failure, consult the readme file.',
      `${N} is not prime.  Proth RES64: ${PROTH}  Time : 0.7 ms.`,
      '3*2^201+1, bit: 100 / 200 [50.00%].  Time per bit: 0.002 ms.',
      '3^((N-1)/2)-1 is coprime to N!',
      `Raw certificate RES64: ${FERMAT}  Time : 6.2 ms.`,
      'Phi(3,10^5) is not prime.',
    );
    expect(rows).toMatchObject([{ verdict: 'prime' }, { verdict: 'composite', res64: PROTH }]);
    expect(notes).toEqual([
      'Passed over, as progress or another message with no result: 5 lines (2–3, 5–7).',
      'Passed over, as the number is shortened or in another notation: line 8.',
    ]);
  });

  it("gives PFGW's prime from under the lines of its proof", async () => {
    const start = [
      `Primality testing ${PRIME} [N-1, Brillhart-Lehmer-Selfridge]`,
      'Running N-1 test using base 5',
    ];
    expect(await claims(...start, `${PRIME} is prime! (0.0008s+0.0003s)`)).toEqual([`${PRIME} prime`]);
  });

  it("gives every number of PFGW's list of primes, though factor lines stand among them", async () => {
    expect(await claims('3*2^41+1 is a Factor of F38!!!!', '3*2^41+1', PRIME)).toEqual([
      '3*2^41+1 prime',
      `${PRIME} prime`,
    ]);
  });

  it('takes no residue from a Fermat test that PRST has announced', async () => {
    const lines = [
      `Fermat probabilistic test of ${N}, a = 3, complexity = 290.`,
      `${N} is not prime. RES64: ${FERMAT}, time: 0.0 s.`,
      `Proth test of ${N}, a = 5, complexity = 289.`,
      `${N} is not prime. RES64: ${PROTH}, time: 0.0 s.`,
    ];
    expect(await claims(...lines)).toEqual([`${N} composite`, `${N} composite ${PROTH}`]);
  });

  it("gives PRPNet's tests, with the finder of a prime and never an address", async () => {
    const by = 'received by Email: a@example.org  User: Ada L  Machine: m  Instance: 1  Program: llr';
    const { rows, notes } = await read(
      `[2024-01-31 10:00:00 GMT] ${N} ${by}  Residue: ${PROTH}  DoubleCheck? No`,
      `[2024-01-31 10:00:01 GMT] ${PRIME} ${by}  Prover: llr  Residue:  PRIME  `,
      '[2024-01-31 22:00:02 CST] 7: 3*2^201+1 received by b@example.org/bob/m/1/pfgw  Residue: PRP',
      '[2024-01-31 10:00:03 GMT] Server: pps, Candidate: 3*2^31+1  Program: llr  Residue: small_factor  Time: 0 seconds',
      '[2024-01-31 10:00:04 GMT] 3*2^209+1: Prime returned by b@example.org using llr (Prover: llr)!',
    );
    const claimed = rows.map((row) => ({
      ...row,
      kind: undefined,
      line: undefined,
      candidate: row.candidate?.n,
    }));
    expect(claimed).toEqual([
      { candidate: 161, verdict: 'composite', incomparable: expect.stringContaining('PRPNet') },
      { candidate: 189, verdict: 'prime', finder: 'Ada L', date: '2024-01-31' },
      { candidate: 201, verdict: 'probable-prime', finder: 'bob' },
      { candidate: 31, verdict: 'composite' },
      { candidate: 209, verdict: 'prime', date: '2024-01-31' },
    ]);
    expect(notes).toEqual([expect.stringMatching(/^Taken with no residue.*: line 1\.$/)]);
  });

  it('is refused for damaged verdicts, which are all named at once', async () => {
    const lines = [
      `${N} is not prime.  Proth RES64: 018E`,
      `${PRIME} is prime!`,
      `${PRIME} is pri`,
      `oops${PRIME} is prime!`,
    ];
    await expect(read(...lines)).rejects.toThrow(
      /^Line 1: .*cut short.* Also unreadable: 2 lines \(3–4\)\.$/,
    );
  });

  it('stops reading after a hundred further bad lines', async () => {
    await expect(read('7 | 3*2^4+1', 'x\n'.repeat(5000))).rejects.toThrow(
      /^Line 2: .*100 lines \(3–102\), where the reading stopped/,
    );
  });
});

describe('factors and lists of primes from elsewhere', () => {
  it("reads mtsieve's algebraic factors", async () => {
    const { rows, notes } = await read('(3*2^34+1) | 27*2^102+1', '(3*2^5000+1) | 27*2^15000+1');
    expect(rows).toMatchObject([{ kind: 'factor', factor: 3n * 2n ** 34n + 1n }]);
    expect(notes).toEqual([expect.stringMatching(/algebraic.*line 2/)]);
  });

  it.each([
    ['# Numbers k such that 3*2^k + 1 is prime.', ['3*2^1+1', '3*2^2+1', '3*2^5+1']],
    ['A002253: Numbers m such that 3*2^m+1 is prime', ['3*2^1+1', '3*2^2+1', '3*2^5+1']],
    ['# Numbers k such that k*2^k + 1 is prime.', ['1*2^1+1', '1*2^3+1', '5*2^5+1']],
    ['# Numbers k such that k*2^8 + 1 is prime.', ['1*2^8+1', '1*2^9+1', '5*2^8+1']],
  ])('reads a b-file under %j', async (comment, numbers) => {
    expect((await read(comment, '1 1', '2 2', '3 5')).rows.map(nameOf)).toEqual(numbers);
  });

  it('tells how to name the sequence of a b-file that names none', async () => {
    await expect(read('1 1', '2 2', '3 5')).rejects.toThrow(/Above a b-file put a comment/);
  });

  it("reads the Prime Pages' list", async () => {
    const { rows, notes } = await read(
      'THE LARGEST KNOWN PRIMES',
      ' rank  description                     digits   who   year comment',
      '-----  ------------------------------- -------- ----- ---- --------------',
      '    1  2^136279841-1                   41024320 MP1   2024 Mersenne 52?',
      '    7e Phi(3,-516693^1048576)          11981518 L4561 2023 Generalized unique',
      '   10a 10223*2^31172165+1               9383761 SB12  2016 ',
      '   11  2^30402457-1                     9152052 G9    2005 Mersenne 43',
      'KEY TO PROOF-CODES',
    );
    expect(rows).toMatchObject([
      { kind: 'prime', candidate: { k: 10_223n, n: 31_172_165 }, finder: 'SB12', date: '2016' },
      { candidate: { k: 1n, n: 30_402_457, form: { b: 2, c: -1 } }, text: '2^30402457-1' },
    ]);
    expect(notes.at(-1)).toMatch(/3 lines \(4–5, 8\)/);
  });

  it('says which encoding it assumed for a name, and takes control characters out', async () => {
    const { rows, notes } = await read(
      'k,n,finder',
      Buffer.from('3,5,Zo\xEB', 'latin1'),
      '3,6,\u001b[2JAda\u0007\u202e',
      '3,8,"Two\nlines"',
    );
    expect(rows).toMatchObject([{ finder: 'Zoë' }, { finder: 'Ada' }, { finder: 'Two lines' }]);
    expect(notes).toEqual([
      expect.stringMatching(/^Read as Windows-1252.*: line 2\.$/),
      'Control characters were taken out of a name: 2 lines (3–4).',
    ]);
  });

  it.each(['pmin=1000\n3*2^n+1\n189', '1\n100\n200\nk=3\n189'])('refuses the candidates %j', async (file) => {
    await expect(read(file)).rejects.toThrow(/file of candidates/);
  });
});
