cimport cython
from streamks._core cimport sizes
from streamks._core.gate cimport layers
from streamks._core.state.archive cimport Archive

cdef double WEIGHTS_NAME

@cython.final
cdef class Network:
    cdef short* quick
    cdef short* slow
    cdef float[sizes.INPUTS] inputs
    cdef float[sizes.WIDTH] outputs
    cdef float[sizes.HIDDEN] hidden
    cdef float[4 * sizes.WIDTH] context
    cdef float[sizes.FITS + sizes.SLOPES] inherited
    cdef double lean
    cdef void step(self) noexcept nogil
    cdef void reflect(self, float* statistics) noexcept nogil
    cdef void sync(self, Archive archive, str own, str inherited) except *
    cdef void _inherit(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil
