/* What a translated kernel and the mock driver share. */
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { WARP = 32 };

typedef struct {
    uint64_t start, stop;
} Span;

typedef struct Thread {
    uint64_t tid, ntid, ctaid, nctaid;
    char *shared;
    void (*barrier)(struct Thread *, int line);
    const uint32_t *(*exchange)(struct Thread *, uint32_t value, uint32_t mask, int line); /* by lane */
    Span (*locate)(struct Thread *, uint64_t address, int bytes, int line); /* does not return on a fault */
    uint64_t atomics;
} Thread;

typedef void Entry(Thread *, void **parameters, Span *spans);

static inline float f32_of_bits(uint64_t bits) {
    uint32_t low = bits;
    float x;
    memcpy(&x, &low, 4);
    return x;
}

static inline double f64_of_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, 8);
    return x;
}

static inline uint64_t bits_of_f32(float x) {
    uint32_t bits;
    memcpy(&bits, &x, 4);
    return bits;
}

static inline uint64_t bits_of_f64(double x) {
    uint64_t bits;
    memcpy(&bits, &x, 8);
    return bits;
}

/* A GPU's conversions saturate. */
static inline int32_t s32_of(double x) {
    return x != x ? 0 : x >= 0x1p31 ? INT32_MAX : x <= -0x1p31 ? INT32_MIN : (int32_t)x;
}

static inline int64_t s64_of(double x) {
    return x != x ? INT64_MIN : x >= 0x1p63 ? INT64_MAX : x <= -0x1p63 ? INT64_MIN : (int64_t)x;
}

static inline uint32_t ballot(const uint32_t *votes) {
    uint32_t bits = 0;
    for (int lane = 0; lane < WARP; lane++) bits |= (uint32_t)(votes[lane] != 0) << lane;
    return bits;
}

/* Each instruction remembers the allocation that it last touched. */
static inline char *checked(Thread *thread, Span *span, uint64_t address, int bytes, int line) {
    if (address < span->start || address + bytes > span->stop || address % bytes)
        *span = thread->locate(thread, address, bytes, line);
    return (char *)address;
}

static inline uint32_t matching(const uint32_t *offers, uint32_t own) {
    uint32_t lanes = 0;
    for (int lane = 0; lane < WARP; lane++) lanes |= (uint32_t)(offers[lane] == own) << lane;
    return lanes;
}
