"""Which names may prefix the generated C."""

import re
from collections.abc import Iterator

from ..basics.values import shown
from ..errors import InputError

_KEYWORDS = """
    auto bool break case char class const continue default delete do double else enum extern false
    float for goto if inline int long namespace new operator private public register restrict
    return short signed sizeof static struct switch template this true typedef union unsigned
    virtual void volatile while
"""
# A header of one of these names would hide the system's, which the generated code includes.
_HEADERS = "features inttypes limits stdbool stddef stdint stdio stdlib string"
_RESERVED = frozenset((_KEYWORDS + _HEADERS).split())
# The rest of ISO C's headers, and POSIX's at the top level. Earlier programs may use these names.
_OTHER_HEADERS = """
    assert complex ctype errno fenv iso646 locale math setjmp signal stdalign stdarg stdatomic
    stdbit stdckdint stdcountof stdmchar stdnoreturn tgmath threads time uchar wchar wctype
    aio alloca cpio devctl dirent dlfcn endian fcntl fmtmsg fnmatch ftw glob grp iconv langinfo
    libgen libintl malloc memory monetary mqueue ndbm netdb nl_types poll pthread pwd regex sched
    search semaphore spawn strings stropts syslog tar termios trace ulimit unistd utime utmpx
    wordexp
"""
_LONGEST = 48


def checked_name(name: object) -> str:
    """Give the name back, or raise an error if it cannot prefix C names and files."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        problem = "is not a C identifier that starts with a letter"
    elif name.lower() in _RESERVED:
        problem = "is a keyword, or the name of a system header"
    elif len(name) > _LONGEST:
        problem = f"is longer than {_LONGEST} characters"
    else:
        return name
    raise InputError(
        f"--name {shown(name)} {problem}; use letters, digits and underscores, as in odo or "
        "boot_count"
    )


def warnings_about(name: str) -> Iterator[str]:
    """Yield a warning if the name is allowed but may cause trouble."""
    if name.lower() in _OTHER_HEADERS.split():
        yield (
            f"warning: {name}.h hides the system's <{name.lower()}.h> wherever its folder is on "
            f"the include path; --name {name}_count would not"
        )
