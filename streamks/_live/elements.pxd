cimport cython
from streamks._core cimport buffers, sizes
from streamks._live.channel cimport Channel, Stream

cdef object _ARRAY, _DOUBLE

@cython.final
cdef class Elements:
    cdef readonly object options, shape
    cdef readonly Stream first
    cdef readonly list channels
    @cython.locals(channel=Channel, i=Py_ssize_t)
    cpdef object update(self, object y, object t)
    @cython.locals(channel=Channel)
    cpdef object estimate(self)
