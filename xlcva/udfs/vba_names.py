"""Argument names that are safe in VBA."""

import re

# The words that VBA reserves, and the names that a wrapper itself uses.
_TAKEN = frozenset(
    re.findall(
        r"\w+",
        """
        abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte
        ccur cdate cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency
        cvar cverr date debug decimal declare dim do doevents double each else elseif empty end
        endif enum eqv erase event exit false fix for friend function get global gosub goto if imp
        implements in input inputb int integer is lbound len lenb let like lineinput local lock
        long longlong longptr loop lset me mod new next not nothing null on open option optional or
        paramarray preserve print private pset public put raiseevent redim rem resume return rset
        scale seek select set sgn shared single spc static stop string sub tab then to true type
        typeof ubound unlock until variant wend while with withevents write xlcvacall xlcvawhy xor
        """,
    )
)


def vba_name(name: str) -> str:
    return f"{name}_" if name.lower() in _TAKEN else name
