cimport cython
from streamks._core cimport sizes
from streamks._core.fit cimport Fit
from streamks._core.ring cimport Ring
from streamks._core.tape cimport Tape
from streamks._core.window cimport Window

@cython.final
cdef class Survey:
    cdef Ring ring, waiting
    cdef Fit fit
    cdef Window window
    cdef Survey longer
    cdef long long side, bucket, bucket_size
    cdef double[sizes.BUCKETS] counts, line_excess, cubic_excess
    cdef double curvature, spacing
    cdef void advance(self, double line_before, double cubic_before) noexcept nogil
    cdef double residuals(self) noexcept nogil
    cdef double mean_excess(self, bint cubic) noexcept nogil
    cdef void clear(self, bint forget) noexcept nogil
    cdef void sync(self, Tape tape) except *
    cdef void _measure(self, long long centre, double line_before, double cubic_before) noexcept nogil
    cdef void _empty(self, long long bucket) noexcept nogil
    cdef inline double _total(self, double* buckets) noexcept nogil
