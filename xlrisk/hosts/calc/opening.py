"""Opening a workbook in Calc, through a working copy where Calc cannot read or write its formulas."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from xlrisk.errors import XlriskError
from xlrisk.hosts.calc.binding import formulas, prepare_for_calc, refers_to_spill, rewrite_formulas
from xlrisk.hosts.calc.extension import addin_version
from xlrisk.hosts.calc.install import installed
from xlrisk.hosts.calc.office import Office, clean_environment, require_office
from xlrisk.hosts.calc.text import doubtful_comparisons
from xlrisk.hosts.long_names import calls_xlrisk, with_bare_names
from xlrisk.names import listing
from xlrisk.refresh.external_gaps import foreseen_gaps
from xlrisk.xlsx.values import Error
from xlrisk.xlsx.workbook import Workbook

_READS_BARE_NAMES = (25, 2)
_POLL = 0.25
_PATIENCE = 8  # polls, as a file that Calc is still writing looks damaged
_START_LIMIT = 120.0
_RELOAD_LIMIT = 2.0  # File > Reload lets go of the document for a moment


def open_in_calc(book: Path, tell: Callable[[str], None]) -> None:
    """Returns at once, unless a working copy has to be watched until Calc closes it."""
    office = require_office()
    workbook = None if book.suffix.lower() == ".ods" and book.is_file() else Workbook(book)
    addin = installed(office)
    if not addin or not addin.enabled:
        raise XlriskError("The Calc add-in is not installed. Run: xlrisk install calc")
    if addin.version != addin_version():
        tell(
            "warning: The Calc add-in is out of date. If LibreOffice is running already, it may calculate in "
            "threads, which gives wrong sums. Close it and run: xlrisk install calc"
        )
    if workbook:
        _warn_of_formulas(workbook, tell)
    if workbook is None or _opens_as_it_is(workbook, office):
        _start(office, book)
        return
    copy = WorkingCopy(book, workbook)
    tell(f"Calc needs other names for these formulas, so it shows {copy.path.name}.")
    tell(f"Each time you save that, {book.name} is updated. Leave this command running until you close it.")
    try:
        closed = _watch(copy, _start(office, copy.path), tell)
    except KeyboardInterrupt:
        closed = False
    copy.finish(remove=closed)
    if not closed:
        tell(f"Stopped watching. What you save from now on stays in {copy.path}.")


def _warn_of_formulas(workbook: Workbook, tell: Callable[[str], None]) -> None:
    if places := doubtful_comparisons(workbook):
        tell(
            "warning: Calc does not match text that an xlrisk function returns, so check "
            f"{listing(places, 10)}. "
            'Write A1&"" for such a cell or range wherever it is compared or searched.'
        )
    if gaps := foreseen_gaps(workbook, workbook.blocks()):
        tell(
            f"warning: Calc may blank or miscalculate {listing([block.place for block in gaps], 10)}, and "
            "what reads them: data feeds, links, what-if data tables and iterated circles need Excel. "
            "If you save in Calc, their stored values are replaced."
        )


class WorkingCopy:
    def __init__(self, book: Path, workbook: Workbook) -> None:
        self.book = book
        self.path = book.with_stem(f"{book.stem} (Calc)")
        if self.path.exists():
            raise XlriskError(
                f"{self.path} exists, and may hold edits that {book.name} lacks. Rename or delete it first."
            )
        self._book_seen = _state(book)
        prepare_for_calc(workbook)
        workbook.save(self.path)
        self._copy_seen = _state(self.path)

    def is_open(self) -> bool:
        return self.path.with_name(f".~lock.{self.path.name}#").exists()

    def pass_on(self) -> bool:
        """Write what Calc has saved to the workbook, under the plain names. Whether there was anything."""
        saved = _state(self.path)
        if saved == self._copy_seen:
            return False
        if _state(self.book) != self._book_seen:
            raise XlriskError(f"{self.book} was changed by another program, so it is left as it is.")
        workbook = Workbook(self.path)
        rewrite_formulas(workbook, lambda text, _: with_bare_names(text))
        workbook.save(self.book)
        self._book_seen, self._copy_seen = _state(self.book), saved
        return True

    def finish(self, *, remove: bool) -> None:
        try:
            self.pass_on()
        except XlriskError as error:
            raise XlriskError(f"{error} Your edits are in {self.path}.") from error
        if remove:
            with suppress(OSError):
                self.path.unlink()


def _opens_as_it_is(workbook: Workbook, office: Office) -> bool:
    texts = formulas(workbook)
    if any(refers_to_spill(text) for text in texts):
        return False
    if office.version < _READS_BARE_NAMES:
        return not any(map(calls_xlrisk, texts))
    bound = [block for block in workbook.blocks() if calls_xlrisk(block.formula.text)]
    # Calc shows stored values until an input changes.
    values = (block.sheet.value(block.row, block.column) for block in bound)
    stale = any(isinstance(value, Error) and value.code == "#NAME?" for value in values)
    return not stale and all(with_bare_names(text) == text for text in texts)


def _start(office: Office, book: Path) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [office.soffice, "--calc", book.absolute()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=clean_environment(),
        start_new_session=True,  # Ctrl-C here must not end Calc
    )


def _watch(copy: WorkingCopy, calc: subprocess.Popen[bytes], tell: Callable[[str], None]) -> bool:
    """Whether the copy was seen to close. Its lock file tells, as `calc` may hand it to a running Calc."""
    was_open, deadline, failures = False, time.monotonic() + _START_LIMIT, 0
    while time.monotonic() < deadline or (not was_open and calc.poll() is None):
        if copy.is_open():
            was_open, deadline = True, time.monotonic() + _RELOAD_LIMIT
        elif not was_open and calc.poll():
            copy.finish(remove=True)
            raise XlriskError(f"LibreOffice ended with status {calc.returncode}. Does it start by itself?")
        try:
            if copy.pass_on():
                tell(f"Saved {copy.book}.")
            failures = 0
        except XlriskError as error:
            failures += 1
            if failures == _PATIENCE:
                tell(f"Not saved yet: {error}")
        time.sleep(_POLL)
    return was_open


def _state(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        found = path.stat()
        return found.st_mtime_ns, found.st_size
    return None
