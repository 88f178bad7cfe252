"""`dfsp compile`."""

from dfsp.cli.terminal import finish, progress_bar, say, show


def command() -> None:
    """Compile all kernels now, so that no later run waits.

    This suits images and clusters. NUMBA_CACHE_DIR chooses where they are kept.
    """
    from dfsp.runtime.compiling.building import Build, is_disabled
    from dfsp.solving.preparation import all_needs

    if is_disabled():
        say("error: NUMBA_DISABLE_JIT is set, so nothing is compiled")
        finish(success=False)
    with progress_bar() as advance:
        build = Build(all_needs())

        def show_progress() -> bool:
            advance(build.compiled - build.remaining, build.compiled)
            return False

        build.wait(show_progress)
    if build.failure or build.unsaved:
        finish(success=False)
    saved = f"; {build.compiled} were compiled into {build.folder}" if build.compiled else ""
    show([f"All {len(build.units)} kernels are ready{saved}."])
