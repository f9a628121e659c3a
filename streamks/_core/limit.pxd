from streamks._core cimport sizes
from streamks._core.clock cimport Clock
from streamks._core.fits cimport Fits
from streamks._core.noise cimport Noise
from streamks._core.single cimport FixedFit
from streamks._core.tape cimport Tape

cdef double SPANS_PER_HALFWIDTH

cdef class Limit(FixedFit):
    cdef bint is_floor
    cdef double residual
    cdef void impose(self, double t, double y, double* lengths, Fits fits) noexcept nogil
    cdef double variance(self) noexcept nogil
    cdef void sync(self, Tape tape) except *
