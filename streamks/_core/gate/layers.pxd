# Declarations only: compiled modules take these from here, and the .py stays interpreted.
from streamks._core cimport buffers

cdef inline short* prepared(object weights, object part) except? NULL:
    return <short*> buffers.doubles(weights)

cdef extern from *:
    """
    #include <math.h>
    #include <stdint.h>
    #include <string.h>
    #ifdef __GNUC__
    #define WITHIN static inline __attribute__((always_inline))
    #else
    #define WITHIN static __inline
    #endif
    #define EACH(j, n) for (int j = 0; j < (n); j++)
    enum { WIDTH = 48, HIDDEN = 16, INPUTS = 90, SLOW_INPUTS = 206 }; /* as in sizes.py */
    typedef union { float number; int32_t bits; } Single;

    /* Down the columns, two inputs at a time, so that the sums stay in registers. */
    #if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
    #define TARGET(name) __attribute__((target(name))) static inline
    #define HAS(name) __builtin_cpu_supports(name)
    #define PANEL(bytes, multiply) \\
        void panel_##bytes(const int16_t *w, const int16_t *x, int n, int32_t *sum) { \\
            typedef int32_t Vector __attribute__((vector_size(bytes), may_alias)); \\
            Vector sums[4 * WIDTH / bytes] = {{0}}; \\
            _Pragma("GCC unroll 4") for (int32_t two; n > 0; n -= 2, x += 2, w += 2 * WIDTH) { \\
                memcpy(&two, x, 4); \\
                EACH(j, 4 * WIDTH / bytes) { \\
                    Vector pair = (Vector) {0} + two, both; \\
                    __asm__(multiply : "=&v"(both) : "v"(pair), "m"(((const Vector *) w)[j])); \\
                    sums[j] += both; \\
                } \\
            } \\
            memcpy(sum, sums, sizeof sums); \\
        }
    TARGET("sse2") PANEL(16, "movdqa %2, %0; pmaddwd %1, %0")
    TARGET("avx2") PANEL(32, "vpmaddwd %2, %1, %0")
    TARGET("avx512bw") PANEL(64, "vpmaddwd %2, %1, %0")
    #else
    #define TARGET(name) static inline
    #define HAS(name) 0
    #define panel_32 panel_16
    #define panel_64 panel_16
    static inline void panel_16(const int16_t *w, const int16_t *x, int n, int32_t *sum) {
        EACH(j, WIDTH) sum[j] = 0;
        for (; n > 0; n -= 2, x += 2, w += 2 * WIDTH)
            EACH(j, WIDTH) sum[j] += (uint32_t) (w[2 * j] * x[0] + w[2 * j + 1] * x[1]);
    }
    #endif

    WITHIN float least(float x, float most) { return x < most ? x : most; }
    WITHIN const int16_t *dense(int bytes, const int16_t *w, float *x, int n, int panels, float *out) {
        int16_t whole[SLOW_INPUTS + 2];
        int32_t sum[WIDTH];
        EACH(i, n) whole[i] = (int16_t) (int32_t) (least(x[i], 63.0f) * 512.0f);
        whole[n] = whole[n + 1] = 1024;
        EACH(panel, panels) {
            (bytes == 64 ? panel_64 : bytes == 32 ? panel_32 : panel_16)(w, whole, n + 2, sum);
            EACH(j, WIDTH) out[panel * WIDTH + j] = (float) sum[j] * (1.0f / (1 << 21));
            w += WIDTH * (n + 2);
        }
        return w;
    }
    WITHIN float relu(float x) { return x > 0.0f ? x : 0.0f; }
    WITHIN float squash(float x) {
        Single size = {1.0f + least(fabsf(x), 16383.0f)};
        return copysignf((float) (size.bits - (127 << 23)) * (1.0f / (1 << 24)), x);
    }
    WITHIN float saturate(float x) { return x / sqrtf(1.0f + x * x); }
    WITHIN float two_to(float x) {
        float raised = x + 127.0f, part = raised - (float) (int32_t) raised;
        Single whole;
        whole.bits = (int32_t) raised << 23;
        return whole.number * (1.0f + part * (0.6953125f + part * (0.2265625f + part * 0.078125f)));
    }

    WITHIN void quick_step(
        int bytes, const int16_t *w, float *inputs, float *context, float *hidden, float *outputs
    ) {
        float x[INPUTS], sum[WIDTH], units[WIDTH + 2 * HIDDEN], *memory = units + WIDTH;
        EACH(j, INPUTS) x[j] = squash(inputs[j]);
        w = dense(bytes, w, x, INPUTS, 1, sum);
        EACH(j, WIDTH) units[j] = relu(sum[j] * context[j] + context[WIDTH + j]);
        EACH(j, HIDDEN) memory[j] = hidden[j];
        w = dense(bytes, w, units, WIDTH + HIDDEN, 1, sum);
        EACH(j, 2 * HIDDEN) sum[j] = saturate(sum[j]);
        EACH(j, HIDDEN) memory[j] += (0.5f + 0.5f * sum[j]) * (sum[HIDDEN + j] - memory[j]);
        EACH(j, HIDDEN) memory[HIDDEN + j] = relu(sum[2 * HIDDEN + j]);
        dense(bytes, w, units, WIDTH + 2 * HIDDEN, 1, sum);
        EACH(j, WIDTH) sum[j] = sum[j] + context[2 * WIDTH + j] * x[j] + context[3 * WIDTH + j];
        EACH(j, HIDDEN) hidden[j] = memory[j];
        EACH(j, WIDTH) sum[j] = copysignf(least(fabsf(sum[j]), 32.0f), sum[j]);
        EACH(j, WIDTH) outputs[j] = two_to(sum[j]);
    }
    WITHIN void slow_step(int bytes, const int16_t *w, float *inputs, float *context) {
        float x[SLOW_INPUTS], first[2 * WIDTH], second[2 * WIDTH];
        EACH(j, SLOW_INPUTS) x[j] = squash(inputs[j]);
        w = dense(bytes, w, x, SLOW_INPUTS, 2, first);
        EACH(j, 2 * WIDTH) first[j] = relu(first[j]);
        w = dense(bytes, w, first, 2 * WIDTH, 2, second);
        EACH(j, 2 * WIDTH) first[j] += relu(second[j]);
        dense(bytes, w, first, 2 * WIDTH, 4, context);
    }

    /* A copy for each width of vector, chosen as it runs. All give the same bits. */
    #define COPIES(name, bytes) \\
        TARGET(name) void quick_##bytes(int16_t *w, float *x, float *c, float *h, float *y) { \\
            quick_step(bytes, w, x, c, h, y); } \\
        TARGET(name) void slow_##bytes(int16_t *w, float *x, float *c) { slow_step(bytes, w, x, c); }
    COPIES("sse2", 16) COPIES("avx2", 32) COPIES("avx512bw", 64)
    #define run_quick (HAS("avx512bw") ? quick_64 : HAS("avx2") ? quick_32 : quick_16)
    #define run_slow (HAS("avx512bw") ? slow_64 : HAS("avx2") ? slow_32 : slow_16)
    """
    void quick "run_quick" (
        short* weights, float* inputs, float* context, float* hidden, float* outputs) nogil
    void slow "run_slow" (short* weights, float* inputs, float* context) nogil
