// The baseline for a hunt of divisors: 2^(2^n) modulo k·2^n + 1 with GMP, for each k of 8 bytes on standard
// input. Usage: divisors N. It tries mpz_powm, and squarings that are reduced by a shift and one small
// division. Prints the processor seconds of the quicker, and the sum of the residues modulo 2^64.
#include <gmp.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static mpz_t k, modulus, exponent, x, high, quotient;
static unsigned long n;

static void byPower(void) { mpz_powm(x, x, exponent, modulus); }

static void byShifts(void) {
  for (unsigned long step = 0; step < n; step++) {
    mpz_mul(x, x, x);
    mpz_tdiv_q_2exp(high, x, n);
    mpz_tdiv_r_2exp(x, x, n);
    mpz_tdiv_qr(quotient, high, high, k);
    mpz_mul_2exp(high, high, n);
    mpz_add(x, x, high);
    mpz_sub(x, x, quotient);
  }
  mpz_mod(x, x, modulus);
}

static double timeOf(void (*square)(void), const uint64_t* ks, size_t count, uint64_t* sum) {
  const clock_t start = clock();
  *sum = 0;
  for (size_t at = 0; at < count; at++) {
    mpz_import(k, 1, 1, sizeof *ks, 0, 0, ks + at);
    mpz_mul_2exp(modulus, k, n);
    mpz_add_ui(modulus, modulus, 1);
    mpz_set_ui(x, 2);
    square();
    uint64_t low = 0;
    mpz_tdiv_r_2exp(x, x, 64);
    mpz_export(&low, NULL, 1, sizeof low, 0, 0, x);
    *sum += low;
  }
  return (double)(clock() - start) / CLOCKS_PER_SEC;
}

int main(int count, char** arguments) {
  enum { kMostKs = 1 << 24 };
  static uint64_t ks[kMostKs];
  if (count != 2) return 2;
  n = strtoul(arguments[1], NULL, 10);
  const size_t read = fread(ks, sizeof *ks, kMostKs, stdin);
  mpz_inits(k, modulus, exponent, x, high, quotient, NULL);
  mpz_setbit(exponent, n);
  uint64_t sums[2];
  const double times[] = {timeOf(byPower, ks, read, sums), timeOf(byShifts, ks, read, sums + 1)};
  if (sums[0] != sums[1]) return 1;
  printf("%g %" PRIu64 "\n", times[0] < times[1] ? times[0] : times[1], sums[0]);
  return 0;
}
