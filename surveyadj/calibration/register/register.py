"""The register of instruments and baselines: one TOML file for each, in the user's data folder."""

import dataclasses
import datetime
import hashlib
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from surveyadj.calibration.distance_meter.job.baseline import Baseline, baseline_data, read_baseline
from surveyadj.calibration.quantities import read_date
from surveyadj.calibration.register.records import TEXTS, Record, RegisteredInstrument, instrument_data, read_instrument
from surveyadj.calibration.stored_data import VERSION, reading_stored
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.notices import notify
from surveyadj.common.phrases import listed
from surveyadj.common.user_folder import user_folder
from surveyadj.formats.files.access import PathLike, read_bytes, read_text
from surveyadj.formats.files.locking import locked
from surveyadj.formats.files.overwriting import check_output
from surveyadj.formats.files.previous_versions import kept_as
from surveyadj.formats.files.replacing import check_writable, in_use, patiently, replace_keeping, replacement

if TYPE_CHECKING:
    from surveyadj.calibration.distance_meter.solution.result import CalibrationResult

Entry = TypeVar("Entry", RegisteredInstrument, Baseline)
Reader = Callable[[Mapping[str, Any], str], Entry]


class Conflict(InputError):
    """The register, or a certificate's file, holds something else in this place. It may be replaced on request."""


def _load(path: PathLike) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            Problem(f"this is not a register's file: {error}. Mend it, or restore a copy.", str(path))
        ) from None


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"the folder cannot be made ({error.strerror}). Set SURVEYADJ_HOME to another."
        raise InputError(Problem(message, str(folder))) from None


def _write(data: Mapping[str, Any], path: Path, news: str = "", lasting: bool = True) -> None:
    """With `news` of what is dropped, the user is told that, and where the previous version is."""
    import tomli_w

    content = tomli_w.dumps(data).encode()
    if not path.is_file():
        with replacement(path) as stream:
            stream.write(content)
    elif read_bytes(path) != content and (copy := replace_keeping(path, content, lasting and bool(news))) and news:
        notify(f"{news} {kept_as(copy)}")


def _retire(path: Path, name: str) -> None:
    """The file is only renamed, so that a slip of the hand loses no history."""
    names = (path.with_name(f"{path.stem}{f'-{number}' * (number > 1)}.removed") for number in count(1))
    kept = next(free for free in names if not free.exists())
    try:
        patiently(lambda: path.replace(kept))
    except OSError as error:
        cause = in_use(error, path) or f"{error.strerror}."
        raise InputError(Problem(f"the file cannot be removed: {cause}", str(path))) from None
    notify(f"'{name}' was removed. {kept_as(kept)}")


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


class Register:
    """Names are told apart without regard to case. Every change is written at once, atomically and under a lock."""

    def __init__(self, folder: PathLike | None = None) -> None:
        self.folder = Path(folder) if folder is not None else user_folder() / "register"

    def _path(self, sort: str, name: str) -> Path:
        """A name may hold anything, so the file takes its plain letters and a hash of the whole."""
        if not name.strip() or not name.isprintable():
            raise InputError(f"{name!r} will not do as a name in the register. Give one of printable characters.")
        letters = re.sub(r"[^a-z0-9]+", "-", _key(name))[:50].strip("-")
        return self.folder / sort / f"{letters or 'entry'}-{hashlib.sha256(_key(name).encode()).hexdigest()[:8]}.toml"

    def _scan(self, sort: str, read: Reader[Entry]) -> tuple[dict[str, tuple[Entry, Path]], list[Problem]]:
        found: dict[str, tuple[Entry, Path]] = {}
        problems: list[Problem] = []
        # A copy has a longer name than its original, which therefore wins.
        for path in sorted((self.folder / sort).glob("*.toml"), key=lambda path: (len(path.name), path.name)):
            try:
                entry = read(_load(path), str(path))
                if (first := found.setdefault(_key(entry.name), (entry, path))[1]) != path:
                    problems.append(Problem(f"{first.name} has the same name, so this file is not used.", str(path)))
            except InputError as error:
                problems += error.problems
        return dict(sorted(found.items())), problems

    def _find(self, sort: str, read: Reader[Entry], name: str) -> tuple[Entry | None, Path]:
        """A file that cannot be read is never written over."""
        if found := self._scan(sort, read)[0].get(_key(name)):
            return found
        path = self._path(sort, name)
        while path.exists():
            read(_load(path), str(path))
            path = path.with_stem(f"{path.stem}-new")  # its entry was renamed by hand
        return None, path

    def _required(self, sort: str, read: Reader[Entry], name: str) -> tuple[Entry, Path]:
        entry, path = self._find(sort, read, name)
        if entry is None:
            names = [f"'{other.name}'" for other, _ in self._scan(sort, read)[0].values()]
            raise InputError(
                f"There is no {sort[:-1]} '{name}' in the register. It holds {listed(names) or 'none yet'}."
            )
        return entry, path

    @contextmanager
    def _changing(self) -> Iterator[None]:
        _make_folder(self.folder)
        with locked(self.folder / "register"):
            yield

    def instruments(self) -> list[RegisteredInstrument]:
        return [entry for entry, _ in self._scan("instruments", read_instrument)[0].values()]

    def baselines(self) -> list[Baseline]:
        return [entry for entry, _ in self._scan("baselines", read_baseline)[0].values()]

    def warnings(self) -> list[str]:
        """The files that cannot be read, and so are missing from the lists."""
        return [*map(str, self._scan("instruments", read_instrument)[1] + self._scan("baselines", read_baseline)[1])]

    def instrument(self, name: str) -> RegisteredInstrument:
        return self._required("instruments", read_instrument, name)[0]

    def baseline(self, name: str) -> Baseline:
        return self._required("baselines", read_baseline, name)[0]

    def _merged(self, new: RegisteredInstrument, replace: bool) -> tuple[RegisteredInstrument, Path, str]:
        """The entry with the new calibrations, its file, and what that replaces."""
        old, path = self._find("instruments", read_instrument, new.name)
        if old is None:
            return new, path, ""
        for key in ("serial", "prism_serial"):
            if (was := getattr(old, key)) and (now := getattr(new, key)) and _key(was) != _key(now):
                raise InputError(
                    f"'{old.name}' is registered with the {key.replace('_', ' ')} number {was}, not {now}. A zero "
                    "point belongs to one instrument with one prism, so choose another name."
                )
        records = {record.date: record for record in old.calibrations}
        dates = [str(record.date) for record in new.calibrations if records.get(record.date, record) != record]
        if dates and not replace:
            raise Conflict(f"'{old.name}' already has another calibration of {listed(dates)}.")
        records |= {record.date: record for record in new.calibrations}
        texts: Any = {key: getattr(old, key) or getattr(new, key) for key in TEXTS}
        news = f"The calibration of {listed(dates)} of '{old.name}' was replaced." if dates else ""
        return dataclasses.replace(old, calibrations=tuple(records.values()), **texts), path, news

    def _placed(self, new: Baseline, replace: bool) -> tuple[Baseline, Path, str]:
        old, path = self._find("baselines", read_baseline, new.name)
        if old is None or old == new:
            return new, path, ""
        if not replace:
            raise Conflict(f"The register already has another baseline '{old.name}', measured on {old.date}.")
        return new, path, f"The baseline '{old.name}' of {old.date} was replaced."

    def _store(self, instruments: Iterable[RegisteredInstrument], baselines: Iterable[Baseline], replace: bool) -> None:
        """Nothing is written unless all of it fits."""
        with self._changing():
            files = [(instrument_data(e), p, news) for e, p, news in (self._merged(n, replace) for n in instruments)]
            files += [(baseline_data(e), p, news) for e, p, news in (self._placed(n, replace) for n in baselines)]
            for data, path, news in files:
                _make_folder(path.parent)
                _write(data, path, news)

    def add(self, result: "CalibrationResult", name: str = "", *, replace: bool = False) -> RegisteredInstrument:
        """File a calibration. Without a name, the instrument and prism of its particulars make one."""
        from surveyadj.calibration.register.filing import as_instrument, usual_name

        if not (name := name.strip() or usual_name(result)):
            raise InputError("The register needs a name for the instrument. Give one, or its make and serial number.")
        self._store([as_instrument(result, name)], [], replace)
        return self.instrument(name)

    def add_baseline(self, result: "CalibrationResult", name: str, *, replace: bool = False) -> Baseline:
        """File the distances of a full test made with a reference instrument."""
        from surveyadj.calibration.register.filing import as_baseline

        self._store([], [as_baseline(result, name.strip())], replace)
        return self.baseline(name)

    def add_record(
        self, name: str, record: Record, *, replace: bool = False, **particulars: str
    ) -> RegisteredInstrument:
        """File a calibration made elsewhere. The particulars are instrument, serial, prism and prism_serial."""
        texts: Any = particulars
        self._store([RegisteredInstrument(name=name.strip(), calibrations=(record,), **texts)], [], replace)
        return self.instrument(name)

    def set_interval(self, name: str, months: int) -> None:
        """How long a calibration holds, unless it has a due date of its own."""
        with self._changing():
            entry, path = self._required("instruments", read_instrument, name)
            _write(instrument_data(dataclasses.replace(entry, interval_months=months)), path)

    def remove(self, name: str, date: datetime.date | str | None = None) -> None:
        """An instrument, or only its calibration of that date."""
        with self._changing():
            entry, path = self._required("instruments", read_instrument, name)
            if date is None:
                _retire(path, entry.name)
                return
            kept = tuple(record for record in entry.calibrations if record.date != read_date(date))
            if len(kept) == len(entry.calibrations):
                dates = listed(str(record.date) for record in kept) or "none"
                raise InputError(f"'{entry.name}' has no calibration of {date}. It has {dates}.")
            news = f"The calibration of {date} was removed from '{entry.name}'."
            _write(instrument_data(dataclasses.replace(entry, calibrations=kept)), path, news)

    def remove_baseline(self, name: str) -> None:
        with self._changing():
            baseline, path = self._required("baselines", read_baseline, name)
            _retire(path, baseline.name)

    def export(self, path: PathLike) -> None:
        """The whole register as one TOML file, which `merge` reads."""
        if Path(path).suffix.lower() != ".toml":
            raise InputError(Problem("the name of an exported register must end in .toml. Rename it.", str(path)))
        instruments, baselines = map(instrument_data, self.instruments()), map(baseline_data, self.baselines())
        data = {"version": VERSION, "instruments": list(instruments), "baselines": list(baselines)}
        check_writable(path)
        check_output(path)
        # An earlier export may be the only copy of an entry.
        _write(data, Path(path), f"{Path(path).name} was replaced.", lasting=False)

    def merge(self, path: PathLike, *, replace: bool = False) -> tuple[int, int]:
        """Take in an exported register, or a kept version of one entry. Counts its instruments and baselines."""
        data, place = _load(path), str(path)
        if "name" in data:
            data = {"baselines" if "pillars" in data else "instruments": [data]}
        with reading_stored(data, place):
            instruments = [read_instrument(entry, place) for entry in data.get("instruments", ())]
            baselines = [read_baseline(entry, place) for entry in data.get("baselines", ())]
        if not instruments and not baselines:
            raise InputError(Problem("the file holds no instruments or baselines. Check that it is an export.", place))
        for sort, entries in (("instruments", instruments), ("baselines", baselines)):
            if len({_key(entry.name) for entry in entries}) < len(entries):
                raise InputError(Problem(f"two {sort} have the same name. Rename one.", place))
        self._store(instruments, baselines, replace)
        return len(instruments), len(baselines)
