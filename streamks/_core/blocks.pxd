cimport cython
from streamks._core cimport sizes
from streamks._core.fit cimport Fit
from streamks._core.fits cimport Fits
from streamks._core.plugin cimport Selector
from streamks._core.ring cimport Ring
from streamks._core.survey cimport Survey
from streamks._core.tape cimport Tape

@cython.final
cdef class Blocks:
    cdef long long size
    cdef Ring ring
    cdef Fit fit
    cdef Survey survey
    cdef Selector selector
    cdef double[sizes.RUNGS] lengths, slope_gain
    cdef double count, mean_time, mean_value
    cdef void add(self, double t, double y, double step, double spacing, Fits fits) noexcept nogil
    cdef double plugin_window(self, double variance) noexcept nogil
    cdef void clear(self, bint forget) noexcept nogil
    cdef void sync(self, Tape tape) except *
    cdef void _refit(
        self, Survey link, Py_ssize_t k, double t, double spacing, Fits fits) noexcept nogil
