/* A plain window decoder on costs (-ln p), in floating or fixed point, with faults to switch on.
 * faulty.py owns all the memory, and plants the faults that are only wrong tables or sizes. */
#include <math.h>
#include <string.h>

typedef struct {
    int q, n, k, m, blocks, ring, flooding;
    int counter_mask; /* the bits of the layer counter that exist */
    int slot_mask;    /* those that reach the ring's address */
    int sum_bits;     /* the width of a sum: signed if positive, unsigned if negative, or 0 */
    int offset_mask;  /* the bits of an offset into the messages that exist */
    float steps, top; /* fixed point: steps in a nat, and the largest cost. Otherwise 0 */
    const int *origin, *up, *down; /* [n], and the interleavers each way, [m + 1][n] */
    float *channel, *into_plus, *into_equal, *totals, *work;
} frame;

static float least(const frame *f, float a, float b) {
    static float table[17 * 64 + 1]; /* ln(1 + exp(-gap)), in steps of 1/64 nat */
    if (!table[0])
        for (int k = 0; k < 17 * 64; k++) table[k] = log1pf(expf(-k / 64.0f));
    float gap = fabsf(a - b) * (f->steps ? 64 / f->steps : 64);
    float bonus = table[gap < 17 * 64 ? (int)gap : 17 * 64];
    return (a < b ? a : b) - (f->steps ? (int)(f->steps * bonus + 0.5f) : bonus);
}

static void fit(const frame *f, float *a) {
    float low = a[0];
    for (int v = 1; v < f->q; v++) low = a[v] < low ? a[v] : low;
    for (int v = 0; v < f->q; v++) a[v] = a[v] - low < f->top ? a[v] - low : f->top;
}

/* The costs of A - B, or with sign -1 of A + B. */
static void subtract(const frame *f, const float *a, const float *b, int sign, float *out) {
    for (int v = 0; v < f->q; v++) {
        out[v] = a[v] + b[0];
        for (int x = 1, y = v; x < f->q; x++) {
            y = y + sign == f->q ? 0 : y + sign < 0 ? f->q - 1 : y + sign;
            out[v] = least(f, out[v], a[y] + b[x]);
        }
    }
    fit(f, out);
}

/* Both arrays of messages belong to the layer of the = nodes: [ring][m + 1][n][q]. */
static float *at(const frame *f, float *rows, int t, int i, int node) {
    long offset = (((long)((t & f->slot_mask) % f->ring) * (f->m + 1) + i) * f->n + node) * f->q;
    return rows + (offset & f->offset_mask);
}

static void plus_nodes(const frame *f, int s, int target) {
    int q = f->q, first = s < f->blocks ? 0 : s - f->blocks + 1, seen = s & f->counter_mask;
    int last = seen < f->m ? seen : f->m;
    float *before = f->work, after[256], next[256];
    for (int j = 0; j < f->n && first <= last; j++) {
        memcpy(before + first * q, f->channel + ((long)(s % f->ring) * f->n + j) * q, 4 * q);
        for (int i = first; i < last; i++) {
            float *in = at(f, f->into_plus, s - i, i, f->down[i * f->n + j]);
            subtract(f, before + i * q, in, 1, before + (i + 1) * q);
        }
        for (int i = last; i >= first; i--) {
            float *in = at(f, f->into_plus, s - i, i, f->down[i * f->n + j]);
            float *out = at(f, f->into_equal, s - i, i, f->up[i * f->n + j]);
            if (s - i >= target && i == last) memcpy(out, before + i * q, 4 * q);
            else if (s - i >= target) subtract(f, before + i * q, after, 1, out);
            if (i < last) subtract(f, after, in, -1, next);
            memcpy(after, i < last ? next : in, 4 * q);
        }
    }
}

static float wrapped(const frame *f, float sum, float sum_for_zero) {
    if (!f->sum_bits) return sum;
    if (f->sum_bits < 0) return (long)sum & ((1L << -f->sum_bits) - 1);
    long half = 1L << (f->sum_bits - 1);
    return (((long)(sum - sum_for_zero) + half) & (2 * half - 1)) - half;
}

static void equal_nodes(const frame *f, int t) {
    int q = f->q;
    memset(f->totals, 0, 4L * f->k * q);
    for (int i = 0; i <= f->m; i++)
        for (int x = 0; x < f->n; x++)
            for (int v = 0; v < q; v++)
                f->totals[f->origin[x] * q + v] += at(f, f->into_equal, t, i, x)[v];
    for (int x = 0; x < f->k; x++)
        for (int v = q - 1; v >= 0; v--)
            f->totals[x * q + v] = wrapped(f, f->totals[x * q + v], f->totals[x * q]);
    for (int i = 0; i <= f->m; i++)
        for (int x = 0; x < f->n; x++) {
            float *out = at(f, f->into_plus, t, i, x), *in = at(f, f->into_equal, t, i, x);
            for (int v = 0; v < q; v++) out[v] = f->totals[f->origin[x] * q + v] - in[v];
            fit(f, out);
        }
}

void open_layer(const frame *f, int t) {
    memset(at(f, f->into_plus, t, 0, 0), 0, 4L * (f->m + 1) * f->n * f->q);
    memset(at(f, f->into_equal, t, 0, 0), 0, 4L * (f->m + 1) * f->n * f->q);
}

/* One iteration over the layers from `target` to `top`. It leaves the target's totals. */
void iterate(const frame *f, int target, int top) {
    for (int s = target; s <= top; s++) {
        plus_nodes(f, s, target);
        if (s < f->blocks && !f->flooding) equal_nodes(f, s);
    }
    for (int s = top; s >= target; s--) {
        if (!f->flooding) plus_nodes(f, s, target);
        if (s < f->blocks) equal_nodes(f, s);
    }
}
