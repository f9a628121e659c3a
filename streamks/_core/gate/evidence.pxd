cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.blend.blend cimport Blend
from streamks._core.gate.summary cimport Summary
from streamks._core.gate.tallies cimport Tallies
from streamks._core.regression.ring cimport Ring
from streamks._core.state.archive cimport Archive

cdef double RECENT, USUAL_EXCESS, MOST_EXCESS, FADE, FAR, DUST

@cython.final
cdef class Evidence:
    cdef Blend blend
    cdef Ring heard
    cdef Summary summary
    cdef Tallies tallies
    cdef double[sizes.FITS] excess, recent, newly
    cdef double course, miss, surprise, z1, z2, drift, loudness, skew, repeats, tread
    cdef double low, high, left, cleaned, lateness, detour, density, y1, y2
    cdef double[2] strays
    cdef long long phase
    @cython.locals(has_past=bint)
    cdef void weigh(self, double t, double y, double deviation) noexcept nogil
    cdef double past(self, long long back) noexcept nogil
    cdef double beyond(self, double y) noexcept nogil
    @cython.locals(at=Py_ssize_t, stray=double)
    cdef void show(  # wide
        self, double t, double y, double deviation, long long held, long long agreeing, float* x
    ) noexcept nogil
    cdef bint learn(self, double y, long long held, bint jumped, bint is_young) noexcept nogil  # wide
    cdef void sync(self, Archive archive) noexcept
    cdef void _show_fits(self, double step, double deviation, double scale, float* x) noexcept nogil  # wide
    cdef inline void _learn_fits(self, double* sums) noexcept nogil
    @cython.locals(at=Py_ssize_t)
    cdef inline void _count(self, Py_ssize_t habit, double amount) noexcept nogil
    @cython.locals(at=Py_ssize_t)
    cdef void _summarise(self) noexcept nogil
