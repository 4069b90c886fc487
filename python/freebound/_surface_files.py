"""Saves and reads a surface, in the file that the programs fit_chain and price_book use."""
import datetime
import os
import pathlib

from ._errors import InvalidInput
from ._models import Leverage, StochasticLocalVol, VolSurface
from ._native import core
from ._values import Value, shown

__all__ = ["MarketTime", "SavedSurface", "read_surface", "write_surface"]

EPOCH = datetime.date(1970, 1, 1)
MOST_BYTES = 8 << 20


class MarketTime(Value):
    """The time of a surface's quotes, that of their market's close, and the name of its zone, such as "ET"."""

    now: datetime.time
    close: datetime.time = datetime.time(16)
    zone: str = ""


class SavedSurface(Value):
    """A surface, the moment from which its times count, and any leverage on it."""

    surface: VolSurface
    date: datetime.date | None = None
    time: MarketTime | None = None
    leverage: Leverage | None = None


AnySurface = SavedSurface | VolSurface | StochasticLocalVol


def text_of(given: AnySurface) -> str:
    if isinstance(given, StochasticLocalVol):
        given = SavedSurface(given.surface, leverage=given.leverage)
    saved = given if isinstance(given, SavedSurface) else SavedSurface(given)
    date = saved.date
    if isinstance(date, datetime.datetime) and date.time() == datetime.time():
        date = date.date()
    if date is not None and type(date) is not datetime.date:
        raise InvalidInput(f"date is {shown(date)}, but must be a datetime.date; a time of day goes in `time`")
    time = saved.time or MarketTime(datetime.time())
    if time.now.tzinfo or time.close.tzinfo:
        raise InvalidInput("time has a tzinfo, but its zone must be named in `zone`")
    now, close = (60 * moment.hour + moment.minute for moment in (time.now, time.close))
    return core.surface_text(saved.surface, saved.leverage, None if date is None else (date - EPOCH).days,
                             now if saved.time else None, close, time.zone)


def write_surface(path: str | os.PathLike[str], surface: AnySurface) -> None:
    """Writes a surface, whose numbers all read back exactly. The file is left alone if the surface is invalid."""
    text = text_of(surface)
    pathlib.Path(path).write_bytes(text.encode())


def read_surface(path: str | os.PathLike[str]) -> SavedSurface:
    """Reads a file that `write_surface` or fit_chain wrote, in this release or an earlier one."""
    with open(path, "rb") as file:
        surface, leverage, day, minutes = core.surface_in(file.read(MOST_BYTES + 1))
    time = None
    if minutes is not None:
        now, close, zone = minutes
        time = MarketTime(datetime.time(*divmod(now, 60)), datetime.time(*divmod(close, 60)), zone)
    return SavedSurface(surface, None if day is None else EPOCH + datetime.timedelta(day), time, leverage)
