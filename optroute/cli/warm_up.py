"""`optroute warm-up`."""

import optroute
from optroute._streams import say


def warm_up() -> None:
    """Compile all inner loops now, for an image or a shared cache.

    Otherwise each command compiles what it needs, the first time that it needs it. The machine
    code is kept in the package's folder, or where NUMBA_CACHE_DIR says.

    \b
    Example:
      optroute warm-up
    """
    count = optroute.warm_up()
    say(f"all inner loops are compiled; {count} of them just now")
