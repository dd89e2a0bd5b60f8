"""Runs each of a tally's functions once for each error that it must report."""

from ...design import Finding, require
from ...tree.nodes import Status
from .driver import Driver, Operation
from .flash_model import PROGRAMMED, FlashModel
from .rig import Rig


def _ignored(model: FlashModel, offset: int, data: bytes | None) -> bool:
    """Stand in for a write that changes nothing, while the hook reports success."""
    return False


def _check_ignored_writes(driver: Driver, model: FlashModel, operation: Operation) -> None:
    """Let each write of the call in turn have no effect."""
    count = driver.open(model)
    usual = driver.attempt(model.copy(), count, operation)
    for at, (offset, data) in enumerate(usual.writes):
        twin = model.copy()
        driver.open(twin)
        if data is None:  # the page may be blank already, so give it a bit to keep
            twin.planes[PROGRAMMED, offset + driver.pages.flash.page - 1] = 1
        seen = driver.rig.call(twin, *operation, at, _ignored)
        kept = seen.total == count or operation.function == "next"
        require(
            seen.status == Status.WORN and kept,
            f"_{operation.function} does not give E_WORN when a write does not take",
        )


def _check_failing_hook(driver: Driver, model: FlashModel, operation: Operation) -> None:
    """Let the first read of the call fail, then the middle one, and then the last."""
    reads = driver.attempt(model.copy(), driver.open(model), operation).reads
    for read in {1, reads // 2 + 1, reads}:
        twin = model.copy()
        driver.open(twin)
        seen = driver.rig.call(twin, *operation, failing_read=read)
        require(
            seen.status == Status.HOOK,
            f"_{operation.function} does not give E_HOOK when a read fails",
        )


def _check_stateless(driver: Driver, model: FlashModel) -> None:
    for function in ("next", "rank", "init"):
        if function in driver.functions:
            count = driver.open(model)
            seen = driver.rig.call(model, function)
            right = {"next": count + 1, "rank": count, "init": 0}[function]
            found = seen.total if function == "rank" else driver.open(model)
            require(
                seen.status == Status.OK and found == right,
                f"_{function} gives {found:,}, not {right:,}",
            )


def _check_foreign_data(driver: Driver) -> None:
    model = driver.blank()
    model.planes[PROGRAMMED, -1] = 1
    seen = driver.rig.call(model, driver.opener)
    require(seen.status == Status.WORD, "foreign data is taken for a count")


def check_functions(rig: Rig) -> Finding:
    """Check writes that do not take, reads that fail, even wear and foreign data."""
    driver = Driver(rig)
    model = driver.blank()
    step = driver.operations(0)[0]
    for operation in [step, step, *driver.operations(2)]:
        _check_ignored_writes(driver, model, operation)
        _check_failing_hook(driver, model, operation)
        driver.attempt_and_open(model, driver.open(model), operation)
        require(max(model.erases) - min(model.erases) <= 1, "the pages do not wear evenly")
    _check_stateless(driver, model)
    _check_foreign_data(driver)
    claim = "a write that does not take gives E_WORN, and a read that fails gives E_HOOK"
    return Finding("sampled", claim, of_steps=False)
