"""The analog side as numbers: current, resistor and heat. No core models any of it."""

import math
from dataclasses import dataclass
from itertools import pairwise

from .chips import ChipLike, find_part
from .datasheet import CurrentSource, Datasheet, PowerRating
from .errors import InputError

__all__ = ["Headroom", "OperatingPoint", "Resistor", "operating_point"]

_RATED_VOLTS = 5.0
_RATED_C = 25.0
_SERIES = {
    "E24": (
        *(100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300),
        *(330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910),
    ),
    "E96": tuple(round(100 * 10 ** (step / 96)) for step in range(96)),
}


@dataclass(frozen=True)
class Resistor:
    series: str
    ohms: float
    current_ma: float


@dataclass(frozen=True)
class Headroom:
    """One package in one mounting, at the ambient temperature."""

    package: str
    mounting: str
    limit_mw: float
    max_current_ma: float
    """The current at which the dissipation would reach the limit."""


@dataclass(frozen=True, kw_only=True)
class OperatingPoint:
    current_ma: float
    """Through each output that is on."""
    rext_ohms: float | None
    standard_resistors: tuple[Resistor, ...]
    """The nearest in each series, if it was a current that was asked for."""
    supply_volts: float
    ambient_c: float
    output_volts: float
    dissipation_mw: float
    headroom: tuple[Headroom, ...]
    warnings: tuple[str, ...]
    highest_ma: float = math.inf
    """The top of the chip's recommended range, at this supply."""


def operating_point(
    chip: ChipLike,
    *,
    rext_ohms: float | None = None,
    current_ma: float | None = None,
    supply_volts: float = _RATED_VOLTS,
    output_volts: float | None = None,
    ambient_c: float = _RATED_C,
    duty: float = 1.0,
) -> OperatingPoint:
    """From `rext_ohms` or `current_ma`, with every output on for `duty` of the time.

    `output_volts` is the voltage across an output that is on, by default that of the datasheet's
    test. Plain switches have no resistor, and a row switch has one output on at a time.

    A current source's heat includes its supply voltage times its highest supply current. Above
    25 °C a package's limit falls at the datasheet's rate. The least voltage across a lit output is
    interpolated between the currents that the datasheet gives.
    """
    datasheet = find_part(chip)
    drive = datasheet.drive
    if drive is None:
        lack = "we have no datasheet for it" if datasheet.limits_from else "the load alone sets it"
        lack = "only its protocol is modelled" if datasheet.frame_memory else lack
        raise InputError(f"cannot work out {datasheet.name}'s current or heat: {lack}")
    if (rext_ohms is None) == (current_ma is None):
        raise InputError("give a resistor or a current, and not both")
    given = {"resistor": rext_ohms, "current": current_ma, "supply": supply_volts}
    check_positive(given | {"output voltage": output_volts})
    if not 0 < duty <= 1:
        raise InputError(f"the duty is above 0 and at most 1 (100%), not {duty:g}")

    warnings = _outside(datasheet, supply_volts, ambient_c, output_volts)
    limits = [
        (package.name, rating.mounting, _derated_mw(rating, ambient_c))
        for package in datasheet.packages
        for rating in package.ratings
    ]
    resistors: tuple[Resistor, ...] = ()
    if isinstance(drive, CurrentSource):
        gain = drive.gain_mv * (supply_volts / _RATED_VOLTS if drive.follows_supply else 1)
        if rext_ohms is None:
            assert current_ma is not None
            rext_ohms = gain / current_ma - drive.offset_ohms
            if rext_ohms <= 0:
                raise InputError(
                    f"no resistor gives {current_ma:g} mA; ask for {drive.max_ma:g} or less"
                )
            nearest = {name: nearest_resistor(rext_ohms, name) for name in _SERIES}
            resistors = tuple(
                Resistor(name, ohms, gain / (ohms + drive.offset_ohms))
                for name, ohms in nearest.items()
            )
        current_ma = gain / (rext_ohms + drive.offset_ohms)
        if output_volts is None:
            output_volts = drive.output_volts
        else:
            warnings += _lit_volts_warnings(drive, current_ma, output_volts)
        logic_mw, per_ma = supply_volts * drive.supply_ma, output_volts * datasheet.width * duty
        dissipation = logic_mw + per_ma * current_ma
        most = [max(0, (limit - logic_mw) / per_ma) for *_, limit in limits]
        if drive.estimate:
            warnings.append("the current is an estimate, as the datasheet gives no formula")
    else:
        if current_ma is None or output_volts is not None:
            raise InputError(f"{datasheet.name} is a plain switch; give only an output's current")
        on_at_once = datasheet.width if datasheet.family.drives_columns else 1
        output_volts = current_ma * drive.on_ohms / 1000
        dissipation = current_ma * output_volts * duty * on_at_once
        most = [math.sqrt(limit * 1000 / drive.on_ohms / duty / on_at_once) for *_, limit in limits]

    warnings += current_warnings(datasheet, current_ma, supply_volts) or [
        warning
        for part in resistors
        for warning in current_warnings(datasheet, part.current_ma, supply_volts, part.ohms)
    ]
    warnings += [
        f"{dissipation:.0f} mW is over the {limit:.0f} mW limit of {package} {mounting}"
        for package, mounting, limit in limits
        if round(dissipation) > round(limit)
    ]
    return OperatingPoint(
        current_ma=current_ma,
        rext_ohms=rext_ohms,
        standard_resistors=resistors,
        supply_volts=supply_volts,
        ambient_c=ambient_c,
        output_volts=output_volts,
        dissipation_mw=dissipation,
        headroom=tuple(Headroom(*limit, ma) for limit, ma in zip(limits, most, strict=True)),
        warnings=tuple(warnings),
        highest_ma=current_range(datasheet, supply_volts)[1],
    )


def check_positive(values: dict[str, float | None]) -> None:
    """Refuse any of the named quantities that no circuit could have. None is one not given."""
    for what, value in values.items():
        if value is not None and not 1e-6 < value < 1e9:
            raise InputError(f"the {what} must be above 0 and below 1e9, not {value:g}")


def current_range(datasheet: Datasheet, supply_volts: float = _RATED_VOLTS) -> tuple[float, float]:
    """An output's recommended currents in mA; where they are unknown, all that it survives."""
    drive = datasheet.drive
    if drive is None:
        return 0, datasheet.absolute_max_ma or math.inf
    if not isinstance(drive, CurrentSource):
        return 0, drive.max_ma
    if drive.low_supply_max_ma and supply_volts < 0.9 * _RATED_VOLTS:
        return drive.min_ma, drive.low_supply_max_ma
    return drive.min_ma, drive.max_ma


def current_warnings(
    datasheet: Datasheet,
    current_ma: float,
    supply_volts: float = _RATED_VOLTS,
    from_ohms: float | None = None,
) -> list[str]:
    """One warning if the current is outside the chip's range, or else none."""
    low, high = current_range(datasheet, supply_volts)
    # The datasheets' formulas are approximate and their own examples round, so this does too.
    if low <= round(current_ma) <= high:
        return []
    what = f"{current_ma:.4g} mA" + (f" from {from_ohms:g} Ω" if from_ohms else "")
    if datasheet.drive is None:
        return [f"{what} is over the absolute maximum of {high:g} mA"]
    return [f"{what} is outside the range of {low:g} to {high:g} mA"]


def _lit_volts_warnings(drive: CurrentSource, current_ma: float, volts: float) -> list[str]:
    least, most = _least_lit_volts(drive, current_ma), drive.most_lit_volts
    if volts < least:
        return [
            f"{volts:g} V across a lit output is under the {least:g} V at which the datasheet "
            f"holds {current_ma:.4g} mA, so the current may be less"
        ]
    if most is not None and volts > most:
        return [f"{volts:g} V across a lit output is over the recommended {most:g} V"]
    return []


def _least_lit_volts(drive: CurrentSource, current_ma: float) -> float:
    """On straight lines between the datasheet's points, and level beyond them."""
    points = drive.least_lit_volts
    if not points:
        return 0
    for (low_ma, low_volts), (high_ma, high_volts) in pairwise(points):
        if current_ma < high_ma:
            share = max(0, current_ma - low_ma) / (high_ma - low_ma)
            return round(low_volts + share * (high_volts - low_volts), 2)
    return points[-1][1]


def _outside(
    datasheet: Datasheet, supply_volts: float, ambient_c: float, output_volts: float | None
) -> list[str]:
    ranges = [
        ("a supply", supply_volts, datasheet.supply_volts, "V"),
        ("an ambient", ambient_c, datasheet.ambient_c, "°C"),
        ("an output", output_volts or 0, (0, datasheet.output_max_volts or math.inf), "V"),
    ]
    warnings = [
        f"{what} of {value:g} {unit} is outside the range of {low:g} to {high:g} {unit}"
        for what, value, (low, high), unit in ranges
        if not low <= value <= high
    ]
    ratings = [rating for package in datasheet.packages for rating in package.ratings]
    if ambient_c > _RATED_C and any(rating.derating_mw_per_c is None for rating in ratings):
        warnings.append(f"the datasheet gives no derating, so the limit is that at {_RATED_C:g} °C")
    return warnings


def _derated_mw(rating: PowerRating, ambient_c: float) -> float:
    return max(
        0, rating.milliwatts - (rating.derating_mw_per_c or 0) * max(0, ambient_c - _RATED_C)
    )


def nearest_resistor(ohms: float, series: str = "E24") -> float:
    """By ratio, which is how the series are spaced."""
    decade = 10.0 ** (math.floor(math.log10(ohms)) - 2)
    values = (float(f"{value * decade:.3g}") for value in (*_SERIES[series], 1000))
    return min(values, key=lambda value: abs(math.log(value / ohms)))
