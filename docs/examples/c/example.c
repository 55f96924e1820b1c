/* One frame through the library: encode, modulate, add noise, demap and decode, block by block.
 * The code is the paper's [7,3]^300 on 3-PAM, 1 dB above its Shannon limit. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "bmst.h"

enum { q = 3, P = 3, Q = 7, B = 300, m = 6, L = 20, k = P * B, n = Q * B };

static double uniform(void) { /* in (0, 1), from a linear congruential generator */
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(state >> 12) + 0.5) * 0x1p-52;
}

static int below(int bound) { return (int)(uniform() * bound); }

static double gaussian(void) {
    double radius = sqrt(-2 * log(uniform()));
    return radius * cos(2 * acos(-1) * uniform());
}

static void require(bmst_error error) {
    if (!error) return;
    fprintf(stderr, "error: %s\n", error);
    exit(EXIT_FAILURE);
}

int main(void) {
    static int interleavers[m * n], history[(m + 1) * n], messages[L][k];
    static int codeword[n], dither[n], decided[k];
    static bmst_real signals[n], likelihoods[n * q];
    for (int *pi = interleavers; pi < interleavers + m * n; pi += n)
        for (int j = 0; j < n; j++) {
            int other = below(j + 1);
            pi[j] = pi[other];
            pi[other] = j;
        }
    const bmst_code code = {q, P, Q, B, m, interleavers};
    const bmst_signal_set pam = {q, 1, (const bmst_real[]){-1, 0, 1}};
    const double noise_variance = 2.0 / 3 / pow(10, 3.13 / 10);

    bmst_decoder *decoder;
    require(bmst_decoder_open(&decoder, &code, &(bmst_schedule){L, 3 * m, 18, 1e-5}, NULL));
    int target = 0, errors = 0;
    for (int t = 0; t < L + m; t++) {
        for (int j = 0; j < k && t < L; j++) messages[t][j] = below(q);
        for (int j = 0; j < n; j++) dither[j] = below(q);
        require(bmst_encode(&code, history, t < L ? messages[t] : NULL, codeword));
        require(bmst_modulate(&pam, n, dither, codeword, signals));

        for (int j = 0; j < n; j++) signals[j] += (bmst_real)(sqrt(noise_variance) * gaussian());

        require(bmst_demap(&pam, noise_variance, n, dither, signals, NULL, likelihoods));
        require(bmst_decoder_push(decoder, likelihoods));
        for (; bmst_decoder_pull(decoder, decided, NULL); target++)
            for (int j = 0; j < k; j++) errors += decided[j] != messages[target][j];
    }
    bmst_decoder_close(decoder);
    printf("%d errors in %d symbols\n", errors, target * k);
    return EXIT_SUCCESS;
}
