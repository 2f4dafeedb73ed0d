"""Compiling everything in advance."""

from optroute._errors import InputError


def warm_up() -> int:
    """Compile all inner loops now, so that no later call has to wait for that.

    Without this, each call compiles the loops that it needs, the first time that it needs them.
    The machine code is kept in the package's folder, or where `NUMBA_CACHE_DIR` says. Compiling
    uses all cores, and its progress goes to the `optroute` logger.

    Returns:
        How many loops it compiled. That is 0 if the cache held them all.

    Raises:
        InputError: The cache cannot be written.

    Example:
        >>> _ = warm_up()
        >>> warm_up()
        0
    """
    import numba

    from optroute._compiling.catalogue import compilations_of, dispatcher_named, listed
    from optroute._compiling.pool import compile_all
    from optroute._interrupts import raise_if_pending

    if numba.config.DISABLE_JIT:
        return 0
    missing = [each for name in listed() for each in compilations_of(name) if not each.is_cached]
    compile_all(missing, raise_if_pending)
    for each in missing:
        if not each.is_cached and each.cache.is_writable:
            dispatcher = dispatcher_named(each.name)
            type(dispatcher).compile(dispatcher, each.signature)
        if not each.is_cached:
            raise InputError(
                f"cannot write compiled loops to {each.cache.cache_path}; "
                "NUMBA_CACHE_DIR can name another folder"
            )
    return len(missing)
