"""A plant's time zone, and the changes of its clock."""

import datetime
import difflib
import zoneinfo

from conwip_gym.model.shifts import DAY

# A `tzinfo` does not list its changes, so they are found by probing. Two changes that undo each other between two
# probes would be missed, but since 1970 no zone has changed its offset twice within this time.
_PROBE_STEP = 6 * DAY
_FIRST_PROBE = datetime.datetime(1, 1, 3, tzinfo=datetime.timezone.utc)  # Any offset can be added to these two.
_LAST_PROBE = datetime.datetime(9999, 12, 29, tzinfo=datetime.timezone.utc)


def checked_zone(zone: str | datetime.tzinfo) -> datetime.tzinfo:
    """The zone of an IANA name, or a `tzinfo` in the form in which equal zones compare equal.

    Raises:
        TypeError: It is neither.
        ValueError: The name is unknown, or the system has no time zone database.
    """
    if isinstance(zone, str):
        return _named_zone(zone.strip())
    if not isinstance(zone, datetime.tzinfo):
        raise TypeError(f"zone must be a name such as 'Europe/Berlin' or a tzinfo, not {zone!r}")
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)  # Those of zoneinfo and of pytz.
    if isinstance(name, str):
        return _named_zone(name)
    fixed_offset = zone.utcoffset(None)
    return zone if fixed_offset is None else datetime.timezone(fixed_offset)


def offset_changes(zone: datetime.tzinfo | None, origin: datetime.datetime, reach: int) -> tuple[list[int], list[int]]:
    """The changes of a zone's UTC offset within `reach` seconds of `origin`, which is a naive time in UTC.

    Returns:
        The instants of the n changes in seconds after `origin`, and the n + 1 offsets around them in seconds.
    """
    if zone is None:
        return [], [0]
    if (fixed_offset := zone.utcoffset(None)) is not None:
        return [], [int(fixed_offset.total_seconds())]
    origin = origin.replace(tzinfo=datetime.timezone.utc)

    def offset_at(instant: int) -> int:
        offset = (origin + datetime.timedelta(0, instant)).astimezone(zone).utcoffset()
        assert offset is not None
        return int(offset.total_seconds())

    instant = max(-reach, int((_FIRST_PROBE - origin).total_seconds()))
    last = min(reach, int((_LAST_PROBE - origin).total_seconds()))
    changes, offsets = [], [offset_at(instant)]
    while instant < last:
        unchanged, instant = instant, min(instant + _PROBE_STEP, last)
        if offset_at(instant) == offsets[-1]:
            continue
        while instant - unchanged > 1:  # Bisect to the first second with another offset.
            middle = (unchanged + instant) // 2
            if offset_at(middle) == offsets[-1]:
                unchanged = middle
            else:
                instant = middle
        changes.append(instant)
        offsets.append(offset_at(instant))
    return changes, offsets


def _named_zone(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):  # The last two come from names such as "Europe".
        known = sorted(zoneinfo.available_timezones())
    if not known:
        raise ValueError(f"the time zone {name!r} needs a time zone database; run `pip install tzdata`")
    by_lower_case = {each.lower(): each for each in known}
    by_city = {each.rpartition("/")[2]: zone for each, zone in by_lower_case.items()}
    close = difflib.get_close_matches(name.lower(), by_lower_case | by_city, n=1)
    hint = f"did you mean {(by_lower_case | by_city)[close[0]]!r}?" if close else "give one such as 'Europe/Berlin'"
    raise ValueError(f"unknown time zone {name!r}; {hint}")
