from streamks._core cimport sizes
from streamks._core.screening.clock cimport Clock
from streamks._core.blend.candidates cimport Candidates
from streamks._core.noise.level cimport Noise
from streamks._core.halfwidth.fixed cimport FixedFit
from streamks._core.state.archive cimport Archive

cdef double SPANS_PER_HALFWIDTH

cdef class Limit(FixedFit):
    cdef bint is_floor
    cdef double residual
    cdef void impose(self, double t, double y, double* lengths, Candidates fits) noexcept nogil
    cdef double inflation(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
