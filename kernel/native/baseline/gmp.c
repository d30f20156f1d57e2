// The baseline for benchmarks: squarings modulo k·2^n + c with GMP, reduced by a shift and one small
// division. Usage: gmp K N C SECONDS. Prints the best microseconds of processor time for one squaring.
#include <gmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static mpz_t k, modulus, x, high, quotient;
static unsigned long n;
static long c;

static void square(void) {
  // x² = (quotient·k + remainder)·2^n + low, and k·2^n ≡ −c.
  mpz_mul(x, x, x);
  mpz_tdiv_q_2exp(high, x, n);
  mpz_tdiv_r_2exp(x, x, n);
  mpz_tdiv_qr(quotient, high, high, k);
  mpz_mul_2exp(high, high, n);
  mpz_add(x, x, high);
  (c > 0 ? mpz_sub : mpz_add)(x, x, quotient);
  if (mpz_cmp(x, modulus) >= 0) mpz_sub(x, x, modulus);
}

static int squaresRightly(void) {
  mpz_t expected;
  mpz_init(expected);
  mpz_mul(expected, x, x);
  square();
  const int right = mpz_congruent_p(x, expected, modulus);
  mpz_clear(expected);
  return right;
}

int main(int count, char** arguments) {
  if (count != 5) return 2;
  mpz_inits(k, modulus, x, high, quotient, NULL);
  if (mpz_set_str(k, arguments[1], 10) != 0) return 2;
  n = strtoul(arguments[2], NULL, 10);
  c = strtol(arguments[3], NULL, 10);
  const double seconds = strtod(arguments[4], NULL);
  mpz_mul_2exp(modulus, k, n);
  (c > 0 ? mpz_add_ui : mpz_sub_ui)(modulus, modulus, 1);
  gmp_randstate_t random;
  gmp_randinit_default(random);
  mpz_urandomm(x, random, modulus);
  if (!squaresRightly()) return 1;

  double best = 0;
  double spent = 0;
  for (long times = 1; spent < seconds || best == 0;) {
    const clock_t start = clock();
    for (long step = 0; step < times; step++) square();
    const double elapsed = (double)(clock() - start) / CLOCKS_PER_SEC;
    const double each = elapsed / (double)times;
    spent += elapsed;
    // A shorter run would measure the clock.
    if (elapsed < seconds / 16) {
      times *= 2;
    } else if (best == 0 || each < best) {
      best = each;
    }
  }
  printf("%g\n", best * 1e6);
  return 0;
}
