cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.state.archive cimport Archive

cdef double MEMORY, CLIP, MOTION, DUST, LEAST_UNIT

@cython.final
cdef class Noise:
    cdef double unit, variance, memory, mean, count
    cdef double[sizes.BENDS] bends
    cdef void begin(self, double step, double y) noexcept nogil
    cdef void add(  # wide
        self, double y, double step, double before, double newer, double older) noexcept nogil
    cdef void revise(self, double sigma, double ratio, double readings) noexcept nogil
    cdef double recent(self) noexcept nogil
    cdef double long_run(self) noexcept nogil
    cdef double followed(self, double gain) noexcept nogil
    cdef void sync(self, Archive archive) except *
