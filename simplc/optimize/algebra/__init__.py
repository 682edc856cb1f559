"""What integer values mean, apart from how they were computed.

A term is a wrapping polynomial over symbols and non-arithmetic operations. Terms are always in
canonical form, so different spellings of one value are mostly equal, and the passes that use them
do not depend on the spelling.
"""

from simplc.optimize.algebra import identities  # noqa: F401 (it registers its rules)
