/* A streaming BMST-RUN receiver, which a model wrote from the manual alone.
 *
 *   cc -O2 rx.c -o rx -lm
 *
 * Environment:
 *   VARIANT=f32|f32low|f64|f64low|log32|log64   the arithmetic (default f32)
 *   NO_POSTERIORS=1                             never send posteriors
 *   BUG=1..48                                   a planted bug (f32 only; receiver.py lists them)
 *
 * Part 1 is the protocol. Part 2 is the decoder: the file includes itself to
 * compile that part once for each number type.
 */
#ifndef REAL
/* ======================= Part 1: frame and protocol ======================= */
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    int wide, logs;    /* binary64? logarithms? */
    double floor, tie; /* least weight, and width of a tie */
    int reverse;       /* nodes take their edges last to first */
    int lik_last;      /* + node: sum the other edges first, and apply the likelihood last */
    int divide;        /* normalise by division, not by a reciprocal */
} Variant;

static const Variant variants[] = {
    {"f32",    0, 0, 1e-30,   2e-6,  0, 0, 0},
    {"f32low", 0, 0, FLT_MIN, 1e-3,  1, 1, 1},
    {"f64",    1, 0, 1e-100,  1e-9,  0, 1, 1},
    {"f64low", 1, 0, 1e-150,  0,     1, 0, 0},
    {"log32",  0, 1, 0,       1e-5,  1, 0, 0},
    {"log64",  1, 1, 0,       1e-13, 0, 1, 0},
};
static Variant variant;
static int bug, no_posteriors;
#define BUG(number) (bug == (number))

static void *resize(void *old, size_t count, size_t size) {
    void *p = realloc(old, count * size + 1);
    if (!p) { fputs("rx: out of memory\n", stderr); exit(1); }
    return p;
}
#define RESIZE(p, count) ((p) = resize((p), (count), sizeof *(p)))

/* ---- JSON. A value is a pointer to its text in the request; NULL is "absent". ---- */

static const char *space(const char *p) {
    while (*p == ' ' || *p == '\t' || *p == '\r' || *p == '\n') p++;
    return p;
}

static const char *string_end(const char *p) {
    for (p++; *p && *p != '"'; p++)
        if (*p == '\\' && p[1]) p++;
    return *p ? p + 1 : p;
}

static const char *value_end(const char *p) {
    int depth = 0;
    if (*p != '"' && *p != '[' && *p != '{') return p + strcspn(p, ",]} \t\r\n");
    do {
        if (*p == '"') { p = string_end(p); continue; }
        depth += (*p == '[' || *p == '{') - (*p == ']' || *p == '}');
        p++;
    } while (*p && depth > 0);
    return p;
}

static int is_text(const char *p, const char *text) {
    size_t n = strlen(text);
    return p && *p == '"' && !strncmp(p + 1, text, n) && p[n + 1] == '"';
}

static const char *member(const char *p, const char *name) {
    if (!p || *p != '{') return NULL;
    for (p = space(p + 1); *p == '"'; p = space(p + 1)) {
        int found = is_text(p, name);
        p = space(string_end(p));
        if (*p != ':') break;
        p = space(p + 1);
        if (found) return p;
        p = space(value_end(p));
        if (*p != ',') break;
    }
    return NULL;
}

static int is_list(const char *p) { return p && *p == '['; }

static int length(const char *p) {
    int count = 0;
    if (!is_list(p)) return 0;
    for (p = space(p + 1); *p && *p != ']'; p = space(p + 1)) {
        count++;
        p = space(value_end(p));
        if (*p != ',') break;
    }
    return count;
}

/* A count, saturated far above anything that can be reached. */
static long long integer(const char *p, long long absent) {
    return p && *p != 'n' ? (long long)fmax(-1, fmin(strtod(p, NULL), 1e15)) : absent;
}

/* Reads nested lists as one flat list. Returns whether it had just `count` numbers. */
static int numbers(const char *p, size_t count, double *reals, int *ints) {
    size_t i = 0;
    if (!is_list(p)) return count == 0;
    for (const char *end = value_end(p); p < end;) {
        char *next;
        if (*p != '-' && (*p < '0' || *p > '9')) { p++; continue; }
        if (i == count) return 0;
        double x = strtod(p, &next);
        if (next == p) return 0;
        if (reals) reals[i++] = x; else ints[i++] = (int)x;
        p = next;
    }
    return i == count;
}

/* ---- The frame ---- */

static struct {
    int open, q, P, Q, B, k, n, m;
    int labels, dim, bits, samples; /* bits is 0 without BICM */
    int ring;                       /* layers kept: the window, and m beyond it */
    long long L, delay, max_iterations, arrived, target;
    double variance, threshold;     /* a threshold below 0 never stops */
    double entropy;                 /* h of the latest iteration */
    int want_posteriors, equal_energy;
    int settled;                    /* the previous target stopped early */
    int *source;                    /* [m+1][n]: the interleavers */
    int *inverse;                   /* [m+1][n]: and their inverses */
    int *bit_interleaver, *dither;
    double *points, *received, *gains, *cost;
} f;

static size_t slot(long long layer) {
    if (BUG(19)) layer = (uint8_t)layer;
    return (size_t)(layer % f.ring);
}

/* The + nodes of layer s have the edges lo..hi. */
static void edges_of(long long s, int *lo, int *hi) {
    *hi = s < f.m ? (int)s : f.m;
    *lo = s >= f.L ? (int)(s - f.L + 1) : 0;
    if (BUG(20) && s < f.m) *lo = 0;
}

/* Fills f.cost with -ln lik of sample j, the least being 0. */
static void demap(int j) {
    const double *y = f.received + (size_t)j * f.dim;
    double h = f.gains[j], least = HUGE_VAL;
    int w = f.dither[j], dim = f.dim;
    if (BUG(4)) w %= f.q;
    if (BUG(6) && h == 0) h = 1;
    if (BUG(31) && f.bits) h = f.gains[j / f.bits];
    if (BUG(7) && dim > 2) dim = 2;
    for (int v = 0; v < f.labels; v++) {
        int sent = (BUG(3) ? (uint8_t)(v + w) : v + w) % f.labels;
        if (BUG(32) && !f.bits && f.q >= 8 && !(f.q & (f.q - 1))) sent = v ^ w;
        const double *s = f.points + (size_t)sent * f.dim;
        double distance = 0;
        for (int a = 0; a < dim; a++) {
            if (BUG(2)) {
                float r = (float)y[a], x = (float)(h * s[a]);
                distance += r * r - 2 * r * x + x * x;
            } else if (BUG(8) && f.equal_energy) {
                distance -= 2 * y[a] * h * s[a];
            } else {
                distance += (y[a] - h * s[a]) * (y[a] - h * s[a]);
            }
        }
        f.cost[v] = distance;
        if (distance < least) least = distance;
    }
    if (BUG(1)) least = 0;
    for (int v = 0; v < f.labels; v++) {
        f.cost[v] = (f.cost[v] - least) / (2 * f.variance + (BUG(30) ? FLT_EPSILON : 0));
        if (BUG(24) && f.cost[v] > 40) f.cost[v] = 40;
        if (BUG(33)) {
            const double *s = f.points + (size_t)((v + w) % f.labels) * f.dim;
            int shared = 0;
            for (int u = 0; u < f.labels; u++) shared += !memcmp(s, f.points + (size_t)u * f.dim, f.dim * sizeof *s);
            f.cost[v] += log(shared);
        }
    }
}

/* ---- The four decoders ---- */

typedef struct {
    void (*start)(int keep_messages);
    void (*take_block)(long long layer);
    long long (*decide)(int *message, double *posteriors);
} Decoder;

#ifdef __FILE_NAME__
#define SELF __FILE_NAME__
#else
#define SELF "rx.c"
#endif

/* HEADROOM scales each product, so that floor * floor is still a normal number. */
#define REAL float
#define MATH(fn) fn##f
#define HEADROOM 0x1p126f
#define LOGS 0
#define T(name) name##_p32
#include SELF
#define LOGS 1
#define T(name) name##_l32
#include SELF
#undef REAL
#undef MATH
#undef HEADROOM
#define REAL double
#define MATH(fn) fn
#define HEADROOM 1.0
#define LOGS 0
#define T(name) name##_p64
#include SELF
#define LOGS 1
#define T(name) name##_l64
#include SELF

static const Decoder *decoder;

/* ---- Operations. Each prints its output and returns NULL, or returns an error. ---- */

static const char *hello(void) {
    printf("\"output\":{\"name\":\"blind rx (%s)\",\"ops\":[\"receive_start\",\"receive_block\"],"
           "\"precision\":\"binary%d\",\"validates\":false,\"many_to_one\":true",
           variant.name, variant.wide ? 64 : 32);
    printf("}");
    return NULL;
}

static const char *read_code(const char *code) {
    const char *lists = member(code, "interleavers");
    int q = (int)integer(member(code, "q"), 0), P = (int)integer(member(code, "P"), 0);
    int Q = (int)integer(member(code, "Q"), 0), B = (int)integer(member(code, "B"), 1);
    int m = length(lists), n = Q * B;
    if (q < 2 || P < 1 || Q < P || B < 1) return "invalid_value";
    if (q > 256) return "unsupported";
    if (BUG(10) && q == f.q && P == f.P && Q == f.Q && B == f.B && m == f.m) return NULL;
    f.q = q, f.P = P, f.Q = Q, f.B = B, f.m = m, f.n = n, f.k = P * B;
    RESIZE(f.source, (size_t)(m + 1) * n);
    RESIZE(f.inverse, (size_t)(m + 1) * n);
    for (int j = 0; j < n; j++) f.source[j] = j;
    if (!numbers(lists, (size_t)m * n, NULL, f.source + n)) return "wrong_length";
    for (size_t row = 0; row < (size_t)(m + 1) * n; row += n)
        for (int j = 0; j < n; j++) {
            int from = f.source[row + j];
            if (from < 0 || from >= n) return "not_a_permutation";
            if (BUG(35) && row > 4 * (size_t)n) { f.inverse[row + j] = f.inverse[4 * (size_t)n + j]; continue; }
            f.inverse[row + from] = BUG(9) && row ? (uint16_t)j : j;
        }
    return NULL;
}

static const char *read_signal_set(const char *in) {
    const char *points = member(in, "points"), *order = member(in, "bit_interleaver");
    f.labels = length(points);
    if (f.labels < 2) return "wrong_length";
    f.dim = length(space(points + 1));
    RESIZE(f.points, (size_t)f.labels * f.dim);
    if (!numbers(points, (size_t)f.labels * f.dim, f.points, NULL)) return "wrong_length";
    if (BUG(8)) {
        double least = HUGE_VAL, most = 0;
        for (int v = 0; v < f.labels; v++) {
            double energy = 0;
            for (int a = 0; a < f.dim; a++) energy += pow(f.points[v * f.dim + a], 2);
            least = fmin(least, energy), most = fmax(most, energy);
        }
        f.equal_energy = least > 0.95 * most;
    }
    f.bits = 0;
    f.samples = f.n;
    if (BUG(34) && f.labels == 2) order = NULL;
    if (!is_list(order)) return f.labels == f.q ? NULL : "wrong_length";
    while (1 << f.bits < f.labels) f.bits++;
    f.samples = f.n / f.bits;
    RESIZE(f.bit_interleaver, f.n);
    if (f.q != 2 || f.labels != 1 << f.bits || f.n % f.bits) return "wrong_length";
    return numbers(order, f.n, NULL, f.bit_interleaver) ? NULL : "wrong_length";
}

static const char *receive_start(const char *in) {
    const char *error, *p;
    int dropped = f.open, old_m = f.q ? f.m : -1;
    f.open = 0;
    if ((error = read_code(member(in, "code"))) || (error = read_signal_set(in))) return error;
    if (!(p = member(in, "noise_variance"))) return "wrong_type";
    f.variance = strtod(p, NULL);
    if ((f.L = integer(member(in, "blocks"), 0)) < 1) return "invalid_value";

    int sticky = BUG(28) && f.max_iterations;
    f.delay = integer(member(in, "delay"), 3 * (BUG(43) && old_m >= 0 ? old_m : f.m));
    f.max_iterations = integer(member(in, "max_iterations"), sticky ? f.max_iterations : 18);
    if ((p = member(in, "stop_threshold"))) f.threshold = *p == 'n' ? -1 : strtod(p, NULL);
    else if (!sticky) f.threshold = 1e-5;
    if (BUG(22) && f.threshold == 0) f.threshold = -1;
    if (f.delay < 0 || f.max_iterations < 1) return "invalid_value";
    p = member(in, "posteriors");
    f.want_posteriors = p && *p == 't' && !no_posteriors;

    f.ring = (int)(f.delay < f.L ? f.delay + 1 : f.L) + f.m;
    RESIZE(f.dither, f.samples);
    RESIZE(f.gains, f.samples);
    RESIZE(f.received, (size_t)f.samples * f.dim);
    RESIZE(f.cost, f.labels);
    f.arrived = f.target = 0;
    f.entropy = HUGE_VAL;
    decoder->start(BUG(25) && dropped);
    f.open = 1;
    printf("\"output\":{}");
    return NULL;
}

static void print_blocks(size_t due, const int *message, const long long *iterations,
                         const double *posteriors) {
    printf("\"output\":{\"message\":[");
    for (size_t r = 0; r < due; r++) {
        fputs(r ? ",[" : "[", stdout);
        for (int a = 0; a < f.k; a++) printf(a ? ",%d" : "%d", *message++);
        putchar(']');
    }
    printf("],\"iterations\":[");
    for (size_t r = 0; r < due; r++) printf(r ? ",%lld" : "%lld", iterations[BUG(45) && due > (size_t)f.m + 1 ? r % (f.m + 1) : r]);
    if (f.want_posteriors) {
        printf("],\"posteriors\":[");
        for (size_t r = 0; r < due; r++) {
            fputs(r ? ",[" : "[", stdout);
            for (int a = 0; a < f.k; a++) {
                fputs(a ? ",[" : "[", stdout);
                for (int v = 0; v < f.q; v++)
                    printf(v ? ",%.*g" : "%.*g", variant.wide ? 17 : 9, *posteriors++);
                putchar(']');
            }
            putchar(']');
        }
    }
    printf("]}");
}

static const char *receive_block(const char *in) {
    static int *message;
    static long long *iterations;
    static double *posteriors;
    const char *gains = member(in, "gains");
    if (!f.open) return "no_frame";
    f.open = 0; /* an error closes the frame */
    if (!numbers(member(in, "dither"), f.samples, NULL, f.dither) ||
        !numbers(member(in, "received"), (size_t)f.samples * f.dim, f.received, NULL) ||
        (is_list(gains) && !numbers(gains, f.samples, f.gains, NULL)))
        return "wrong_length";
    if (BUG(29)) {
        double peak = 0;
        for (int v = 0; v < f.labels * f.dim; v++) peak = fmax(peak, fabs(f.points[v]));
        for (int j = 0; j < f.samples * f.dim; j++)
            f.received[j] = fmax(-4 * peak, fmin(f.received[j], 4 * peak));
    }
    if (!is_list(gains) && !(BUG(5) && f.arrived > 0))
        for (int j = 0; j < f.samples; j++) f.gains[j] = 1;

    long long layer = f.arrived++;
    decoder->take_block(layer);
    f.open = f.arrived < f.L + f.m;
    size_t due = !f.open ? (size_t)(f.L - f.target) : f.target < f.L && f.target + f.delay <= layer;
    size_t weights = (size_t)f.k * f.q;
    RESIZE(message, due * f.k);
    RESIZE(iterations, due);
    RESIZE(posteriors, f.want_posteriors ? due * weights : 0);
    for (size_t r = 0; r < due; r++, f.target++)
        iterations[r] = decoder->decide(message + r * f.k,
                                        f.want_posteriors ? posteriors + r * weights : NULL);
    print_blocks(due, message, iterations, posteriors);
    return NULL;
}

static char *read_line(void) {
    static char *line;
    static size_t room;
    size_t used = 0;
    for (;;) {
        if (room - used < 4096) { room = 2 * room + 65536; RESIZE(line, room); }
        if (!fgets(line + used, 4096, stdin)) return used ? line : NULL;
        used += strlen(line + used);
        if (used && line[used - 1] == '\n') return line;
    }
}

int main(void) {
    const char *name = getenv("VARIANT"), *p;
    if (!name || !*name) name = "f32";
    for (size_t i = 0; i < sizeof variants / sizeof *variants; i++)
        if (!strcmp(name, variants[i].name)) variant = variants[i];
    if (!variant.name) { fprintf(stderr, "rx: unknown VARIANT %s\n", name); return 2; }
    if ((p = getenv("BUG"))) bug = atoi(p);
    if (bug < 0 || bug > 48 || (bug && strcmp(name, "f32"))) {
        fputs("rx: BUG must be 0..48, and needs VARIANT=f32\n", stderr);
        return 2;
    }
    no_posteriors = (p = getenv("NO_POSTERIORS")) && !strcmp(p, "1");
    decoder = variant.logs ? (variant.wide ? &decoder_l64 : &decoder_l32)
                           : (variant.wide ? &decoder_p64 : &decoder_p32);

    while ((p = read_line())) {
        p = space(p);
        const char *id = member(p, "id"), *op = member(p, "op"), *in = member(p, "input");
        if (!id) id = "null";
        printf("{\"id\":%.*s,", (int)(value_end(id) - id), id);
        const char *error = !op ? "malformed_request"
                          : is_text(op, "hello") ? hello()
                          : is_text(op, "receive_start") ? receive_start(in)
                          : is_text(op, "receive_block") ? receive_block(in)
                          : "unsupported";
        if (error) printf("\"error\":\"%s\"", error);
        puts("}");
        fflush(stdout);
    }
    return 0;
}

#else
/* ============ Part 2: the decoder, for one REAL, with or without LOGS ============ */

static struct {
    REAL *lik;                /* [ring][n][q]; for BICM, the demapper's extrinsics */
    REAL *label_lik;          /* [ring][samples][labels], BICM only */
    REAL *to_plus, *to_equal; /* [ring][n][m+1][q], filed under the edge's + node */
    REAL *posterior;          /* [k][q], of the target */
    REAL *prefix, *prior, *extrinsic, *terms; /* scratch */
    const REAL **in;          /* the edges of the node at work */
    REAL **out;
    size_t size;              /* of to_plus */
} T(state);
#define D T(state)
#define EDGE(store, place, j, i) (D.store + (((place) * f.n + (j)) * (f.m + 1) + (i)) * f.q)
#define LIK(place, j) (D.lik + ((place) * f.n + (j)) * f.q)

/* ---- Messages. A result may overwrite an operand. ---- */

static void T(copy)(REAL *out, const REAL *a) {
    for (int v = 0; v < f.q; v++) out[v] = a[v];
}

static void T(uniform)(REAL *out, size_t messages) {
    REAL weight = LOGS ? -MATH(log)((REAL)f.q) : 1 / (REAL)f.q;
    for (size_t v = 0; v < messages * f.q; v++) out[v] = weight;
}

static REAL T(log_sum)(const REAL *a, int count) {
    const REAL negligible = sizeof(REAL) == 4 ? -25 : -45;
    REAL rest = 0;
    int top = 0;
    for (int v = 1; v < count; v++)
        if (a[v] > a[top]) top = v;
    for (int v = 0; v < count; v++)
        if (v != top && a[v] - a[top] > negligible) rest += MATH(exp)(a[v] - a[top]);
    return rest > 0 ? a[top] + MATH(log1p)(rest) : a[top];
}

static inline void T(normalise)(REAL *out, const REAL *a, int count) {
    if (LOGS) {
        REAL top = a[0];
        for (int v = 1; v < count; v++) top = a[v] > top ? a[v] : top;
        for (int v = 0; v < count; v++) out[v] = a[v] - top;
        REAL total = T(log_sum)(out, count);
        for (int v = 0; v < count; v++) out[v] -= total;
        return;
    }
    REAL total = 0, lowest = (REAL)variant.floor;
    for (int v = 0; v < count; v++) total += a[v];
    if (!(total >= FLT_MIN) && bug) { /* cannot happen in a right build */
        for (int v = 0; v < count; v++) out[v] = 1 / (REAL)count;
        return;
    }
    REAL reciprocal = 1 / total, least = lowest * total;
    if (variant.divide)
        for (int v = 0; v < count; v++) out[v] = a[v] > least ? a[v] / total : lowest;
    else
        for (int v = 0; v < count; v++) out[v] = a[v] > least ? a[v] * reciprocal : lowest;
}

static void T(product)(REAL *out, const REAL *a, const REAL *b) {
    for (int v = 0; v < f.q; v++) out[v] = LOGS ? a[v] + b[v] : a[v] * HEADROOM * b[v];
    T(normalise)(out, out, f.q);
}

/* out(v) = sum over x of a(v + sign * x) b(x): the message of a + b for sign -1, of a - b for +1. */
static void T(convolve)(REAL *out, const REAL *a, const REAL *b, int sign) {
    REAL twice[512], result[256];
    const int q = f.q;
    for (int v = 0; v < q; v++) {
        twice[v] = twice[v + q] = LOGS ? a[v] : a[v] * HEADROOM;
        result[v] = 0;
    }
    if (BUG(13) && q % 2 == 0)
        for (int v = 0; v < 2 * q; v++) twice[v] = a[v & (q - 1)] * HEADROOM;
    if (BUG(38)) {
        REAL top = 0;
        for (int v = 0; v < q; v++) top = b[v] > top ? b[v] : top;
        if (top * q < (REAL)1.02) { T(uniform)(out, 1); return; }
    }
    const REAL *origin = sign < 0 ? twice + q : twice;
    if (LOGS) {
        for (int v = 0; v < q; v++) {
            for (int x = 0; x < q; x++) D.terms[x] = origin[v + sign * x] + b[x];
            result[v] = T(log_sum)(D.terms, q);
        }
    } else {
        for (int x = 0; x < q; x++) {
            const REAL *shifted = origin + sign * x, weight = b[x];
            int v = 0;
            if (BUG(14) && q > 8 && weight < (REAL)1e-5) continue;
            for (; v + 4 <= q; v += 4)
                for (int u = 0; u < 4; u++) result[v + u] += shifted[v + u] * weight;
            for (; v < q; v++) result[v] += shifted[v] * weight;
        }
    }
    T(normalise)(out, result, q);
}

static void T(sum)(REAL *out, const REAL *a, const REAL *b) { T(convolve)(out, a, b, -1); }
static void T(difference)(REAL *out, const REAL *a, const REAL *b) { T(convolve)(out, a, b, 1); }

typedef void T(Operation)(REAL *, const REAL *, const REAL *);

/* a op b, where NULL stands for the empty product or sum. The result may be put in `room`. */
static const REAL *T(join)(T(Operation) *op, REAL *room, const REAL *a, const REAL *b) {
    if (!a || !b) return a ? a : b;
    op(room, a, b);
    return room;
}

/* For each e with a D.out[e]: seed `apply` (all of D.in but D.in[e], joined by `gather`). */
static void T(all_but_one)(int count, const REAL *seed, T(Operation) *apply, T(Operation) *gather) {
    REAL room[256];
    const REAL *before[count], *after = NULL;
    const int first = variant.reverse ? count - 1 : 0, step = variant.reverse ? -1 : 1;
    before[0] = seed;
    for (int e = 1; e < count; e++)
        before[e] = T(join)(apply, D.prefix + (size_t)e * f.q, before[e - 1], D.in[first + step * (e - 1)]);
    for (int e = count - 1; e >= 0; e--) {
        REAL *out = D.out[first + step * e];
        if (out) {
            const REAL *result = T(join)(apply, out, before[e], after);
            if (result) T(copy)(out, result);
            else T(uniform)(out, 1);
        }
        if (e) after = T(join)(gather, room, after, D.in[first + step * e]);
    }
}

/* ---- Nodes ---- */

/* S_j: the sum of all that enters + node j of layer s. */
static void T(incoming_sum)(REAL *out, long long s, int j) {
    size_t place = slot(s);
    int lo, hi;
    edges_of(s, &lo, &hi);
    T(copy)(out, EDGE(to_plus, place, j, lo));
    for (int i = lo + 1; i <= hi; i++) T(sum)(out, out, EDGE(to_plus, place, j, i));
}

static void T(soft_demapper)(long long s) {
    const int b = f.bits;
    const size_t place = slot(s);
    REAL prior[32][2];
    for (int j = 0; j < f.samples; j++) {
        const int *position = f.bit_interleaver + (size_t)j * b;
        const REAL *lik = D.label_lik + (place * f.samples + j) * f.labels;
        for (int a = 0; a < b; a++) T(incoming_sum)(prior[a], s, position[a]);
        for (int a = 0; BUG(40) && s >= f.L && a < b; a++) T(uniform)(prior[a], 1);
        for (int a = 0; a < b; a++) {
            /* Sum out the other bits one by one, from the most significant. */
            REAL *w = D.terms;
            int size = f.labels;
            for (int x = 0; x < size; x++) { /* bit a moves to the lowest place */
                int low = b - 1 - a, rest = x >> 1;
                int label = (rest >> low << (low + 1)) | (x & 1) << low | (rest & ((1 << low) - 1));
                w[x] = LOGS ? lik[label] : lik[label] * HEADROOM;
            }
            for (int other = 0; other < b; other++) {
                if (other == a) continue;
                size /= 2;
                for (int x = 0; x < size; x++) {
                    const REAL *p = prior[other];
                    if (LOGS) w[x] = T(log_sum)((REAL[]){w[x] + p[0], w[x + size] + p[1]}, 2);
                    else w[x] = w[x] * p[0] + w[x + size] * p[1];
                }
            }
            T(normalise)(LIK(place, position[a]), w, 2);
        }
    }
}

static void T(plus_nodes)(long long s) {
    const size_t place = slot(s);
    int lo, hi;
    edges_of(s, &lo, &hi);
    const int count = hi - lo + 1;
    for (int j = 0; j < f.n; j++) {
        for (int i = lo; i <= hi; i++) {
            D.in[i - lo] = EDGE(to_plus, place, j, i);
            D.out[i - lo] = s - i >= f.target ? EDGE(to_equal, place, j, i) : NULL;
        }
        if (variant.lik_last && count > 1) {
            T(all_but_one)(count, NULL, T(sum), T(sum));
            for (int e = 0; e < count; e++)
                if (D.out[e]) T(difference)(D.out[e], LIK(place, j), D.out[e]);
        } else {
            T(all_but_one)(count, LIK(place, j), T(difference), T(sum));
        }
    }
}

/* Points D.in and D.out at the edges of = node j. place[i] is the slot of edge i's layer. */
static void T(equal_edges)(const size_t *place, int j) {
    for (int i = 0; i <= f.m; i++) {
        int node = f.inverse[(size_t)i * f.n + j];
        D.in[i] = EDGE(to_equal, place[i], node, i);
        D.out[i] = EDGE(to_plus, place[i], node, i);
    }
}

/* The = nodes j .. j+repeats-1 of layer s, and the RUN node of their information symbol. */
static void T(one_symbol)(long long s, const size_t *place, int j, int repeats, REAL *posterior) {
    const size_t q = f.q;
    for (int r = 0; r < repeats; r++) {
        REAL *prior = D.prior + r * q;
        T(equal_edges)(place, j + r);
        T(copy)(prior, D.in[variant.reverse ? f.m : 0]);
        for (int i = 1; i <= f.m; i++) {
            const REAL *next = D.in[variant.reverse ? f.m - i : i];
            if (BUG(16)) for (size_t v = 0; v < q; v++) prior[v] *= next[v];
            else T(product)(prior, prior, next);
        }
        if (BUG(16)) T(normalise)(prior, prior, f.q);
    }

    for (int r = 0; r < repeats; r++) D.in[r] = D.prior + r * q, D.out[r] = D.extrinsic + r * q;
    T(all_but_one)(repeats, NULL, T(product), T(product));
    if (s == f.target) T(product)(posterior, D.prior, D.extrinsic);
    if (BUG(36) && repeats == 1 && f.Q > f.P) T(copy)(D.extrinsic, D.prior);
    if (BUG(12)) {
        REAL all[256];
        T(product)(all, D.prior, D.extrinsic);
        for (int r = 0; r < repeats; r++) {
            for (size_t v = 0; v < q; v++) D.out[r][v] = all[v] / D.in[r][v];
            T(normalise)(D.out[r], D.out[r], f.q);
        }
    }

    for (int r = 0; r < repeats; r++) {
        T(equal_edges)(place, j + r);
        for (int i = 0; BUG(15) && i <= f.m; i++)
            if (s + i > f.target + f.delay) D.out[i] = NULL;
        T(all_but_one)(f.m + 1, D.extrinsic + r * q, T(product), T(product));
    }
}

static void T(equal_and_run_nodes)(long long s) {
    int N = f.Q / f.P, longer = f.Q - N * f.P;
    size_t place[f.m + 1];
    if (BUG(11)) {
        float alpha = (float)f.Q / f.P - N;
        longer = (int)(alpha * f.P);
    }
    for (int i = 0; i <= f.m; i++) place[i] = slot(s + i);
    int g = 1;
    for (int x = 2; BUG(37) && x <= f.P; x++)
        if (f.P % x == 0 && f.Q % x == 0) g = x;
    for (int copy = 0; copy < f.B; copy++)
        for (int a = 0, j = copy * f.Q; a < f.P; a++) {
            int repeats = N + (a % (f.P / g) < longer / g);
            T(one_symbol)(s, place, j, repeats, D.posterior + ((size_t)copy * f.P + a) * f.q);
            j += repeats;
        }
}

/* ---- The schedule ---- */

static void T(visit)(long long s) {
    if (f.bits) T(soft_demapper)(s);
    T(plus_nodes)(s);
    if (s < f.L) T(equal_and_run_nodes)(s);
}

static double T(entropy)(void) {
    REAL S[256];
    double total = 0, joint = 1;
    if (BUG(26) && f.bits) T(soft_demapper)(f.target);
    for (int j = 0; j < f.n; j++) {
        const REAL *lik = LIK(slot(f.target), j);
        T(incoming_sum)(S, f.target, j);
        if (LOGS) {
            for (int v = 0; v < f.q; v++) S[v] += lik[v];
            total += T(log_sum)(S, f.q);
        } else {
            REAL match = 0;
            for (int v = 0; v < f.q; v++) match += lik[v] * S[v];
            if (BUG(23)) joint *= match;
            else total += MATH(log)(match);
        }
    }
    if (BUG(23)) total = log(joint);
    return -total / (BUG(42) ? f.samples : f.n);
}

static int T(decision)(const REAL *p) {
    REAL top = p[0];
    for (int v = 1; v < f.q; v++) top = p[v] > top ? p[v] : top;
    if (BUG(46)) {
        int v = 0;
        while ((int)(p[v] * 255) < (int)(top * 255)) v++;
        return v;
    }
    REAL tied = LOGS ? top + (REAL)log1p(-variant.tie) : top * (REAL)(1 - variant.tie);
    int best = BUG(27) ? f.q - 1 : 0;
    while (p[best] < tied) best += BUG(27) ? -1 : 1;
    return best;
}

/* Decides the target, frees its slot for a later layer, and returns the number of iterations. */
static long long T(decide)(int *message, double *posteriors) {
    const long long t = f.target, last = f.L + f.m - 1;
    const long long delay = BUG(39) && f.delay > f.L ? f.L : f.delay, top = t + delay < last ? t + delay : last;
    long long I = 0;
    for (;;) {
        for (long long s = BUG(48) && !I && t && f.settled ? top : t; s <= top; s++) T(visit)(s);
        if (!(BUG(18) && top == t))
            for (long long s = top; s >= t; s--) T(visit)(s);
        I++;
        if (f.threshold >= 0) {
            double previous = f.entropy;
            f.entropy = T(entropy)();
            if (BUG(41) && I >= 2 && previous - f.entropy <= f.threshold) break;
            if ((I >= 2 || BUG(21)) && fabs(f.entropy - previous) <= f.threshold) break;
        }
        if (I == f.max_iterations) break;
        if (BUG(44) && f.threshold >= 0 && I == 32) break;
    }
    f.settled = I < f.max_iterations;
    for (int a = 0; a < f.k; a++) message[a] = T(decision)(D.posterior + (size_t)a * f.q);
    for (size_t v = 0; posteriors && v < (size_t)f.k * f.q; v++)
        posteriors[v] = LOGS ? exp(D.posterior[v]) : D.posterior[v];

    for (int a = 0, j = 0; BUG(47) && a < f.k; a++)
        for (int r = f.Q / f.P + (a % f.P < f.Q % f.P); r > 0; r--, j++)
            for (int i = 1; i <= f.m && D.posterior[(size_t)a * f.q + message[a]] > (REAL)0.999; i++)
                T(copy)(EDGE(to_plus, slot(t + i), f.inverse[(size_t)i * f.n + j], i), D.posterior + (size_t)a * f.q);
    for (int j = 0; j < f.n; j++) {
        T(uniform)(EDGE(to_plus, slot(t), j, 0), f.m + 1);
        T(uniform)(EDGE(to_equal, slot(t), j, 0), BUG(17) ? f.m : f.m + 1);
    }
    return I;
}

static void T(take_block)(long long layer) {
    REAL *lik = (f.bits ? D.label_lik : D.lik) + slot(layer) * f.samples * f.labels;
    const double largest = sizeof(REAL) == 4 ? 1e33 : 1e300; /* keeps sums of logarithms finite */
    for (int j = 0; j < f.samples; j++, lik += f.labels) {
        demap(j);
        for (int v = 0; v < f.labels; v++) {
            REAL exponent = (REAL)-fmin(f.cost[v], largest);
            lik[v] = LOGS ? exponent : MATH(exp)(exponent);
        }
        T(normalise)(lik, lik, f.labels);
    }
}

static void T(start)(int keep_messages) {
    const size_t q = f.q, nodes = (size_t)f.ring * f.n, size = nodes * (f.m + 1) * q;
    const size_t degree = (size_t)f.m + f.Q / f.P + 2;
    RESIZE(D.lik, nodes * q);
    RESIZE(D.label_lik, f.bits ? (size_t)f.ring * f.samples * f.labels : 0);
    RESIZE(D.to_plus, size);
    RESIZE(D.to_equal, size);
    RESIZE(D.posterior, f.k * q);
    RESIZE(D.prefix, degree * q);
    RESIZE(D.prior, degree * q);
    RESIZE(D.extrinsic, degree * q);
    RESIZE(D.terms, f.labels);
    RESIZE(D.in, degree);
    RESIZE(D.out, degree);
    if (!(keep_messages && size == D.size)) {
        T(uniform)(D.to_plus, size / q);
        T(uniform)(D.to_equal, size / q);
    }
    D.size = size;
}

static const Decoder T(decoder) = {T(start), T(take_block), T(decide)};

#undef D
#undef EDGE
#undef LIK
#undef T
#undef LOGS
#endif
