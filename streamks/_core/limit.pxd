cimport cython
from streamks._core cimport sizes
from streamks._core.clock cimport Clock
from streamks._core.fits cimport Fits
from streamks._core.noise cimport Noise
from streamks._core.single cimport FixedFit

@cython.final
cdef class Limit(FixedFit):
    cdef bint is_floor
    cdef void impose(self, double t, double y, double* lengths, Fits fits) noexcept nogil
