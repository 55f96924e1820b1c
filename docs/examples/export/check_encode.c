/* Checks an encoder against the exported header. Put your own in place of `symbol_at`. */
#include <stdio.h>

#include "encode_vectors.h"

/* Which information symbol the RUN code sends at position j of a block. */
static int32_t source(const bmst_encode_case *c, int32_t j) {
    int32_t N = c->Q / c->P, longer = c->Q % c->P, place = j % c->Q;
    int32_t within = place < longer * (N + 1) ? place / (N + 1) : (place - longer) / N;
    return j / c->Q * c->P + within;
}

static int32_t symbol_at(const bmst_encode_case *c, int32_t t, int32_t j) {
    int32_t sum = 0;
    for (int32_t i = 0; i <= c->m && i <= t; i++) {
        int32_t from = i == 0 ? j : c->interleavers[(i - 1) * c->n + j];
        if (t - i < c->L) sum += c->message[(t - i) * c->k + source(c, from)];
    }
    return sum % c->q;
}

int main(void) {
    int failed = 0;
    for (const bmst_encode_case *c = bmst_encode_cases; c < bmst_encode_cases + BMST_ENCODE_CASES;
         c++) {
        int wrong = 0;
        for (int32_t at = 0; at < (c->L + c->m) * c->n; at++)
            wrong |= symbol_at(c, at / c->n, at % c->n) != c->want_codeword[at];
        if (wrong) printf("FAIL %s\n", c->id);
        failed += wrong;
    }
    printf("%d cases, %d failed\n", BMST_ENCODE_CASES, failed);
    return failed != 0;
}
