#include "sender.h"

#include <math.h>
#include <stdbool.h>

enum { CELLS = 1 << 16, TAIL_CELLS = 256 };

/* The value that leaves this probability in the lower or the upper tail. */
typedef double quantile(double tail, bool upper);

/* A product that is rounded by itself, as Python's is: it cannot be fused with a later sum. */
static double times(double a, double b) {
    volatile double product = a * b;
    return product;
}

static uint64_t word(uint64_t seed, uint64_t index) {
    uint64_t z = seed + (index + 1) * 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

/* The next 1 to 8 bytes, as a little-endian number. */
static inline uint64_t take(bmst_stream *stream, unsigned bytes) {
    uint64_t index = stream->position / 8, used = stream->position % 8;
    uint64_t value = word(stream->seed, index) >> 8 * used;
    if (used + bytes > 8) value |= word(stream->seed, index + 1) << 8 * (8 - used);
    stream->position += bytes;
    return value & UINT64_MAX >> 8 * (8 - bytes);
}

void bmst_draw_symbols(bmst_stream *stream, int q, int count, int *symbols) {
    int residues[256], skipped = 256 - 256 % q;
    for (int byte = 0, r = 0; byte < 256; byte++, r = r + 1 < q ? r + 1 : 0) residues[byte] = r;
    for (int j = 0; j < count;) {
        unsigned bytes = count - j < 8 ? (unsigned)(count - j) : 8;
        for (uint64_t taken = take(stream, bytes); bytes; bytes--, taken >>= 8) {
            symbols[j] = residues[taken & 255];
            j += (int)(taken & 255) < skipped;
        }
    }
}

static double polynomial(const double coefficients[8], double x) {
    double sum = coefficients[0];
    for (int i = 1; i < 8; i++) sum = times(sum, x) + coefficients[i];
    return sum;
}

/* Wichura's algorithm AS 241, as in statistics.NormalDist, for a tail below 0.075. */
static double normal_quantile(double tail, bool upper) {
    static const double near[2][8] = {
        {7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1,
         1.27045825245236838258, 3.64784832476320460504, 5.76949722146069140550,
         4.63033784615654529590, 1.42343711074968357734},
        {1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2,
         1.48103976427480074590e-1, 6.89767334985100004550e-1, 1.67638483018380384940,
         2.05319162663775882187, 1}};
    static const double far[2][8] = {
        {2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3,
         2.65321895265761230930e-2, 2.96560571828504891230e-1, 1.78482653991729133580,
         5.46378491116411436990, 6.65790464350110377720},
        {2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5,
         7.86869131145613259100e-4, 1.48753612908506148525e-2, 1.36929880922735805310e-1,
         5.99832206555887937690e-1, 1}};
    double r = sqrt(-log(tail));
    double x = r <= 5 ? polynomial(near[0], r - 1.6) / polynomial(near[1], r - 1.6)
                      : polynomial(far[0], r - 5) / polynomial(far[1], r - 5);
    return upper ? x : -x;
}

static double rayleigh_quantile(double tail, bool upper) {
    return sqrt(upper ? -log(tail) : -log1p(-tail));
}

/* Two bytes for each value pick its cell. The bytes that place values within tail cells follow. */
static void draw(bmst_stream *stream, const float *medians, quantile *of, int count, int stride,
                 double *values) {
    bmst_stream cells = *stream;
    stream->position += 2 * (uint64_t)count;
    uint64_t four = 0;
    for (int j = 0; j < count; j++, four >>= 16) {
        if (j % 4 == 0) four = take(&cells, 8);
        int cell = (int)(four % CELLS);
        values[j * stride] = medians[cell];
        if ((cell + TAIL_CELLS) % CELLS >= 2 * TAIL_CELLS) continue;
        bool upper = cell >= CELLS / 2;
        double place = (double)((take(stream, 8) >> 11) + 1) * 0x1p-53;
        values[j * stride] = of(((upper ? CELLS - 1 - cell : cell) + place) / CELLS, upper);
    }
}

void bmst_transmit(const bmst_link *link, bmst_stream *stream, int count, const int *symbols,
                   const int *dither, double *gains, double *samples) {
    const int size = link->size, dimension = link->dimension;
    const bool fading = link->fading_medians;
    if (fading) {
        draw(stream, link->fading_medians, rayleigh_quantile, count, 1, gains);
        for (int j = 0; j < count; j++) gains[j] = floor(times(gains[j], link->gain_scale) + 0.5);
    }
    for (int axis = 0; axis < dimension; axis++) {
        double *y = samples + axis;
        draw(stream, link->normal_medians, normal_quantile, count, dimension, y);
        for (int j = 0; j < count; j++, y += dimension) {
            int sum = symbols[j] + dither[j];
            double level = link->points[(sum - size * (sum >= size)) * dimension + axis];
            if (fading) level = times(gains[j] / link->gain_scale, level);
            *y = floor(level + times(link->sigma, *y) + 0.5);
        }
    }
}

void bmst_digitise(int count, const double *values, double factor, int least, int most,
                   int *words) {
    for (int j = 0; j < count; j++) {
        double word = floor(times(values[j], factor) + 0.5);
        words[j] = word > most ? most : word > least ? (int)word : least; /* NaN gives `least`. */
    }
}
