"""Recordings of popular libraries, and captures from the field, replayed with no options."""

import pytest
from activity import rules

from ledchips import InputError
from ledchips_sim import replay

SOUND = {
    "esp32dma.vcd.gz": [],
    "esp32dma-8ch.csv.gz": [],
    "esp32dma-16ch.csv.gz": [],
    "esp32dma-clkphase0.vcd.gz": ["data_on_clock_edge"],
    "esp32dma-clkphase0-100M.csv.gz": [],
    "esp32dma-fm6126a.vcd.gz": [],
    "pimoroni-8ch.csv.gz": [],
    "dmd-stm32.vcd.gz": ["data_on_clock_edge"],
    "dmd-stm32-8ch.csv.gz": [],
    "candy-top.vcd.gz": [],
    "zephyr-hub12.vcd.gz": [],
}
QUICK = "pimoroni", "dmd-stm32-8ch", "candy", "zephyr"


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.sweep] * (not n.startswith(QUICK))) for n in SOUND]
)
def test_a_library_gives_its_picture(name, drivers):
    image = drivers / f"{name.partition('.')[0]}.png"
    alone = replay(drivers / name)
    assert (alone.detected.sure, rules(alone)) == (True, SOUND[name])
    told = replay(drivers / name, expect=image if image.exists() else drivers / "esp32dma.png")
    assert told.comparison and rules(told) == SOUND[name]


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("protomatter-noCD.vcd.gz", "address lines may be missing"),
        ("tlc5940.vcd.gz", "no role fits GSCLK"),
    ],
)
def test_a_library_that_leaves_a_doubt(name, doubt, drivers):
    (told,) = replay(drivers / name).doubts
    assert doubt in told


ROLES = {
    "cascade-all.vcd": ("clk=SRCLK sdi=SER lat=RCLK oe_n=0 sdo=QH", ["SRCLK2"]),
    "serial-out-probed.vcd": ("clk=D0 sdi=D1 lat=D2 oe_n=0 sdo=D3", []),
    "spi-mode3-idle-probes.sr": ("clk=2 sdi=@1 lat=@0 oe_n=0 srclr_n=1", list("34567")),
    "dot-matrix-roles.vcd": ("clk=DOTCLK sdi=SDATA lat=RCLK oe_n=0 srclr_n=1", ["DE", "COLLAT"]),
    "rows-a-to-h.vcd": (
        "clk=CLK lat=STB oe_n=0 r1=DATA a=!A b=!B c=!C d=!D e=!E f=!F g=!G h=!H",
        [],
    ),
    "data-named-d.csv": ("clk=CLK sdi=D lat=LAT oe_n=OE", []),
}


@pytest.mark.parametrize("name", ROLES)
def test_roles(name, faults):
    result = replay(faults / name)
    channels = " ".join(f"{port}={channel}" for port, channel in result.channels.items())
    assert (channels, list(result.unused)) == ROLES[name]
    assert result.detected.sure == (not result.unused) and "SPI" not in "".join(result.doubts)


def test_a_dead_lane(faults):
    assert (
        replay(faults / "lane-dead.vcd")
        .detected.evidence["lanes"]
        .endswith("G2, which never moves")
    )


def test_a_design_with_a_row_counter(faults):
    result = replay(
        faults / "row-counter.vcd.gz",
        panel=faults / "row-counter.toml",
        channels={"clk": "col_clk", "lat": "stb"},
        expect=faults / "row-counter.png",
        strict=True,
    )
    assert result.ok and [result.channels[line] for line in "abc"] == ["dck", "rck", "sdi"]


@pytest.mark.parametrize("name", ["tm1638-sound.vcd", "accelerometer.sr", "flash.sr", "radio.sr"])
def test_another_bus_is_never_sure(name, faults):
    result = replay(faults / name)
    assert not result.detected.sure
    assert name == "radio.sr" or "another bus, perhaps SPI" in result.doubts[0]


def test_an_lcds_bus_is_refused(faults):
    with pytest.raises(InputError, match="another bus"):
        replay(faults / "lcd.sr")


def test_two_colours_that_are_lit_while_low(faults):
    result = replay(faults / "two-colour-low.vcd", expect=faults / "two-colour-low.png")
    assert result.comparison and result.findings == ()


def test_three_register_writes_are_an_fm6127s(faults):
    result = replay(faults / "fm6127-start-up.vcd.gz")
    assert (result.detected.like, len(result.registers), result.findings) == ("FM6127", 3, ())
    assert result.panel.column_part.name == "FM6127" and result.suits == ("FM6127",)
