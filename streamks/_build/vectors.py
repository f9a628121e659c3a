"""A second copy, for AVX2, of each function that its .pxd marks with ``# wide``.

The loader picks a copy as the module is imported, so a wheel runs on any processor. Both give the
same bits, as neither may reorder or fuse arithmetic. Like `binaries`, this imports only the
standard library.
"""

import re

_MARKED = re.compile(r"^ *cdef .*?(\w+)\(.*# wide$", re.MULTILINE)
# Other loaders cannot pick, and Clang wants the attribute on every declaration too.
_COPIES = """\
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 8
__attribute__((target_clones("avx2", "default")))
#endif
"""


def widened(source: str, declarations: str) -> str:
    """The C that Cython wrote for a module, given the text of its .pxd."""
    for name in _MARKED.findall(declarations):
        definition = rf"^static \w+ __pyx_f_\w+_{name}\(.*\{{$"
        source = re.sub(definition, lambda found: _COPIES + found[0], source, flags=re.MULTILINE)
    return source
