cimport cython
from libc cimport math
from streamks._core.screening.history cimport History
from streamks._core.state.archive cimport Archive

cdef double UNHEARD_OF, AGREEMENT, CHANCE, MOST_LIKELY, CROSSING, FADED, PULSE_ODDS
cdef long long LONGEST

@cython.final
cdef class Episode:
    cdef History history
    cdef long long length, agreeing, longest
    cdef double size, last, previous, peak, odds
    cdef bint is_hump, is_sequel
    cdef void open(
        self, double y, double offset, double deviation, double overdue, double lead
    ) noexcept nogil
    @cython.locals(agrees=bint, crossed=bint)
    cdef void extend(self, double y, double offset, double deviation, double width) noexcept nogil
    @cython.locals(faded=bint, is_pulse=bint)
    cdef bint close(self, double offset) noexcept nogil
    cdef bint has_outlasted_strays(self) noexcept nogil
    cdef void settle(self, bint is_change) noexcept nogil
    cdef void sync(self, Archive archive) except *
