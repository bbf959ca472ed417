"""What is wrong with a controller's traffic, as far as counts of its edges can tell."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ledchips import Family, Role
from ledchips.watch_stream import Stream

# How long an input may be missing while others move. One that has worked gets longer: a display
# may blink, or share its clock with other devices.
_FIRST_PATIENCE_NS, _PATIENCE_NS = 0.5e9, 3e9
_BLANK_WORDS = 4  # a controller may start by clearing its display, and then wait


class _Absence:
    """Of an input that others call for."""

    def __init__(self) -> None:
        self.has_worked = False
        self._calls: tuple[int, int] | None = None
        """The first and the last time that it was called for since it last worked."""

    def add(self, time_ns: int, *, works: bool, is_called_for: bool) -> None:
        if works:
            self.has_worked, self._calls = True, None
        elif is_called_for:
            self._calls = self._calls[0] if self._calls else time_ns, time_ns

    def is_sure(self, time_ns: int, final: bool) -> bool:
        if not self._calls:
            return False
        first, last = self._calls
        if self.has_worked:
            return last - first >= _PATIENCE_NS
        return final or time_ns - first >= _FIRST_PATIENCE_NS


class Problems:
    def __init__(self, stream: Stream) -> None:
        self._stream, self._datasheet = stream, stream.datasheet
        self._roles = {port.name: port.role for port in stream.datasheet.inputs}
        self._absences = {role: _Absence() for role in self._roles.values()}
        self._blank_clocks = _BLANK_WORDS * stream.outputs
        self._totals = Counter[Role]()
        self._init = _Absence()
        self._levels: dict[Role, int] = {}
        self._has_moved = False
        self.has_lit = self.is_set_up = False
        """Whether any output has been lit; and whether any register is not 0."""

    def add(self, time_ns: int, rises: Mapping[str, int], levels: Mapping[str, int]) -> None:
        """`rises` are since the call before; for the first, since the board was loaded."""
        counts = {self._roles[name]: count for name, count in rises.items()}
        now = {self._roles[name]: level for name, level in levels.items()}
        self._totals.update(counts)
        # One rise and no fall may be only to an idle level, as the controller started.
        pulsed = {role for role, n in counts.items() if n and self._totals[role] > now[role]}
        fell = {role for role, level in self._levels.items() if level > now[role]}
        moved = (
            pulsed | fell | {role for role, n in counts.items() if n and role is not Role.ENABLE}
        )
        self._has_moved = self._has_moved or bool(moved)
        # A fall leaves no count, so one before we joined may have come after the last word.
        may_have_fallen = not self._levels and now.get(Role.ENABLE) == 0
        self._levels = now

        works = set(moved)
        if self._datasheet.family in (Family.TRANSPARENT, Family.TWO_STAGE) and now[Role.LATCH]:
            works.add(Role.LATCH)
        if now.get(Role.ENABLE) == 0 and not self._datasheet.second_stage:
            works.add(Role.ENABLE)
        if now.get(Role.CLEAR):
            works.add(Role.CLEAR)
        if self._absences[Role.DATA].has_worked:  # words may be all zeros for any time
            works.add(Role.DATA)
        for role, absence in self._absences.items():
            callers = {Role.DATA, Role.LATCH, Role.CONFIG_CLOCK} if role is Role.CLOCK else None
            is_called_for = bool(pulsed & (callers or {Role.CLOCK}))
            is_called_for &= not (role is Role.ENABLE and may_have_fallen)
            is_called_for &= role is not Role.DATA or self._totals[Role.CLOCK] > self._blank_clocks
            absence.add(time_ns, works=role in works, is_called_for=is_called_for)
        if (commands := self._datasheet.commands) and commands.ready:
            has_words = pulsed >= {Role.CLOCK, Role.DATA, Role.LATCH}
            self._init.add(time_ns, works=self.has_lit or self.is_set_up, is_called_for=has_words)

    def present(self, time_ns: int, *, final: bool) -> dict[str, str]:
        if not (self._has_moved or self.has_lit):
            return {
                "no_input": "no input has moved: check that the controller runs, that its ground "
                "is joined to the board's, and that the buffers have power"
            }
        absent = [role for role, its in self._absences.items() if its.is_sure(time_ns, final)]
        problems = dict(problem for role in absent for problem in self._absent(role))
        if not problems and self._init.is_sure(time_ns, final):
            problems["missing_init"] = (
                f"nothing lights: {self._datasheet.name}'s registers have not been written since "
                "the board was loaded; reset the controller"
            )
        return problems

    def _absent(self, role: Role) -> Iterator[tuple[str, str]]:
        stays = f"{self._datasheet.port(role).label} stays {('low', 'high')[self._levels[role]]}"
        if role is Role.CLOCK:
            yield "no_clock", f"no clock: {stays} while other inputs move; check its wire"
        elif role is Role.DATA:
            yield (
                "no_data",
                f"no data: {stays} while the clock runs; is that meant, or a loose wire?",
            )
        elif role is Role.LATCH:
            yield "no_latch", f"no latch: {stays} while the clock runs, so no word is taken"
        elif role is Role.CLEAR:
            yield "held_in_clear", f"held in clear: {stays}, which empties the shift register"
        elif role is Role.ENABLE and self._levels[role]:
            how_long = "not" if self._absences[role].has_worked else "never"
            yield "never_enabled", f"{how_long} enabled: {stays}, which turns every output off"
        elif role is Role.ENABLE:
            name = self._datasheet.name
            yield "no_blanking", f"no blanking: {stays}, and {name} shows a word only as it falls"
