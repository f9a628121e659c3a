cimport cython
from libc cimport math
from streamks._live.channel cimport Channel

cdef double _LARGEST
cdef object _PLAIN

cdef class Rows:
    cdef readonly object options, on, time
    cdef readonly tuple extras
    cdef readonly dict channels
    cdef public object timeline
    cdef public dict last_fields
    cdef public double last_time
    @cython.locals(channel=Channel, t=double)
    cpdef void learn(self, object x) except *
    @cython.locals(channel=Channel, t=double, learned=bint)
    cpdef dict transform(self, object x)
    cpdef Channel channel(self, object field)
    cpdef bint is_smoothed(self, object field, object value) except -1
    cdef dict _readings(self, object x)
    cdef tuple _time(self, object x)
    @cython.locals(channel=Channel, y=double)
    cdef bint _is_last(self, dict readings) except -1
