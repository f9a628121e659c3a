cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.noise.variogram cimport Variogram
from streamks._core.state.archive cimport Archive

cdef double RATE, FLAT, LENGTH_COST, DOUBT_COST, FEWEST, SIGNAL_SHARE, NOISE_SHARE, RISEN, PULSES
cdef double GAUSSIAN, SINES, NO_SINES, CYCLE, NO_CYCLE, VIBRATION, NO_VIBRATION, ALONE, OUTGROWN, MILD, STRONG
cdef double RIDGE, MOST_REFLECTION, LEAST_MEMORY, MOST_MEMORY, NEGLIGIBLE
cdef long long PERIOD, LAST_PLATEAU, QUICK

cdef double _between(double x, double low, double high) noexcept nogil

@cython.final
cdef class Correlation:
    cdef Variogram variogram
    cdef Py_ssize_t[sizes.LAGS] doubled
    cdef double[sizes.LAGS] work
    cdef double[sizes.ORDER + 1] covariance
    cdef double[sizes.ORDER] phi
    cdef double total, innovation, memory, true_share
    cdef bint insists, is_white
    cdef long long wait
    cdef void add(self, double t, double y, double level) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _fit(self) noexcept nogil
    @cython.locals(best=Py_ssize_t)
    cdef Py_ssize_t _plateau(self) noexcept nogil
    cdef double _unfold(self, Py_ssize_t j) noexcept nogil
    cdef double _belief(self, Py_ssize_t j, double variance, double ratio) noexcept nogil
    cdef void _solve(self) noexcept nogil
    cdef double _true_share(self) noexcept nogil
