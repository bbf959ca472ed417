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
        self._datasheet = stream.datasheet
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
        rose = {role for role, n in counts.items() if n and role is not Role.ENABLE}
        moved, is_first = pulsed | fell | rose, not self._levels
        self._has_moved, self._levels = self._has_moved or bool(moved), now

        if self.has_lit and Role.ENABLE in now:
            self._absences[Role.ENABLE].has_worked = True
        for role, absence in self._absences.items():
            works = role in moved or self._works_at_rest(role)
            is_called_for = self._is_called_for(role, pulsed, is_first)
            absence.add(time_ns, works=works, is_called_for=is_called_for)
        if (commands := self._datasheet.commands) and commands.ready:
            has_words = pulsed >= {Role.CLOCK, Role.DATA, Role.LATCH}
            self._init.add(time_ns, works=self.has_lit or self.is_set_up, is_called_for=has_words)

    def _works_at_rest(self, role: Role) -> bool:
        is_high, datasheet = bool(self._levels[role]), self._datasheet
        if role is Role.LATCH:
            return is_high and datasheet.family in (Family.TRANSPARENT, Family.TWO_STAGE)
        if role is Role.ENABLE:
            return not is_high and not datasheet.second_stage
        if role is Role.DATA:  # words may be all zeros for any time
            return self._absences[role].has_worked
        return role is Role.CLEAR and is_high

    def _is_called_for(self, role: Role, pulsed: set[Role], is_first: bool) -> bool:
        if role is Role.CLOCK:
            return bool(pulsed & {Role.DATA, Role.LATCH, Role.CONFIG_CLOCK})
        if role is Role.DATA and self._totals[Role.CLOCK] <= self._blank_clocks:
            return False
        # A fall leaves no count, so one before we joined may have come after the last word.
        if role is Role.ENABLE and is_first and not self._levels[role]:
            return False
        return Role.CLOCK in pulsed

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
