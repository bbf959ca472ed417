"""The top module of a timed model, and its timing checks."""

from ..datasheet import Datasheet, Edge, Event, Limit, Role, picoseconds
from ..limits import YOURS, limits_in_force
from . import text

PARAMETERS = ("parameter MAX_DELAYS = 0", "parameter CHECKS = 1", "parameter MAX_REPORTS = 5")


def header(datasheet: Datasheet) -> list[str]:
    return [
        "A timed model, for simulation only. Parameters:",
        "  MAX_DELAYS   0: typical propagation delays; 1: the datasheet's maximum",
        "  CHECKS       0: off; 1: report broken limits; 2: also stop at an error",
        "  MAX_REPORTS  how many of a rule's violations are printed before only counts are; 0: all",
        "A chip or chain counts all in `errors` and `warnings`; its task `totals` prints counts.",
        *(["", datasheet.borrowing] if datasheet.borrowing else []),
    ]


def module(name: str, ports: list[str], body: list[str]) -> list[str]:
    return [
        "// Verilog-2005 has no `final`, so it is borrowed only where that is known to work.",
        *("`ifdef __ICARUS__", "  `define LEDCHIPS_FINAL"),
        *("`elsif VERILATOR", "  `define LEDCHIPS_FINAL", "`endif"),
        *_with_final('`begin_keywords "1800-2005"'),
        *text.module(name, ports, body, PARAMETERS)[:-1],
        *_with_final("`end_keywords", "`undef LEDCHIPS_FINAL"),
        "",
    ]


def _with_final(*lines: str) -> list[str]:
    return ["`ifdef LEDCHIPS_FINAL", *text.indent(lines), "`endif"]


def checks(datasheet: Datasheet, limits: list[tuple[Limit, str]] | None = None) -> list[str]:
    """Plain behavioural code, since Icarus ignores `$setuphold`."""
    inputs, lender = datasheet.inputs, datasheet.limits_from
    whose = dict(limits_in_force(datasheet, {}) if limits is None else limits)
    bus = text.bus(len(inputs))
    bit = {port.role: index for index, port in enumerate(inputs)}

    def happened(event: Event) -> str:
        kind = {Edge.RISE: "rose", Edge.FALL: "fell", Edge.CHANGE: "moved"}[event.edge]
        return f"{kind}[{bit[event.role]}]"

    def report(limit: Limit, measured: str) -> str:
        interval = limit.interval
        bounds = ", ".join(str(picoseconds(ns or 0)) for ns in (limit.error_ns, limit.warning_ns))
        pin = datasheet.port(interval.pin).name
        borrowed = f" (borrowed from {lender})" if lender else ""
        hint = interval.hint + (" (your limit)" if whose[limit] == YOURS else borrowed)
        number = list(whose).index(limit)
        return f'check({number}, "{limit.rule}", "{pin}", {measured}, {bounds}, "{hint}");'

    declarations, steps, burst_reports = [], [], []
    for limit in whose:
        interval, since = limit.interval, f"{limit.rule}_since"
        declarations.append(f"reg signed [63:0] {since} = NEVER;")
        action = report(limit, f"now - {since}")
        if interval.bursts_only:
            # Only the end of a window tells whether its pulses were a burst.
            declarations.append(f"reg signed [63:0] {limit.rule} = -NEVER;")
            action = f"{limit.rule} = now - {since};"
            burst_reports.append(report(limit, limit.rule))
        start = [f"if ({happened(interval.since)}) {since} = now;"]
        end = [
            f"if ({happened(interval.until)} && {since} != NEVER) begin",
            *text.indent([action, f"{since} = NEVER;"]),
            "end",
        ]
        steps += start + end if interval.counts_ties else end + start

    if datasheet.register:
        counts, clock = datasheet.register.counts, bit[Role.CLOCK]
        declarations.append("integer pulses = 0;")
        steps += [
            f"if (rose[{bit[Role.CONFIG_CLOCK]}] && level[{clock}] === 1'b0) pulses = pulses + 1;",
            f"if (rose[{clock}]) begin",
            f"  if (pulses >= {counts.start} && pulses < {counts.stop}) begin",
            *text.indent(text.indent(burst_reports)),
            "  end",
            "  pulses = 0;",
            "end",
        ]

    return [
        "",
        "// Timing checks, in picoseconds. They see the pins 1 ps late, which merges the changes",
        "// of one instant whatever order the simulator makes them in.",
        "localparam signed [63:0] NEVER = -(64'sd1 <<< 62);",
        f"wire {bus}settled;",
        f"assign #0.001 settled = {{{', '.join(port.name for port in reversed(inputs))}}};",
        f"reg {bus}level, rose, fell, moved;",
        "reg signed [63:0] now;",
        "integer n;",
        *declarations,
        "",
        *_reporting(len(whose)),
        "",
        "always @(settled) if (CHECKS != 0) begin",
        "  /* verilator lint_off REALCVT */",
        "  now = $realtime * 1000.0 - 1.0;",
        "  /* verilator lint_on REALCVT */",
        "  // A pin's first level is no edge, and X or Z leaves it at its last one.",
        f"  for (n = 0; n < {len(inputs)}; n = n + 1) begin",
        "    rose[n] = now > 0 && level[n] === 1'b0 && settled[n] === 1'b1;",
        "    fell[n] = now > 0 && level[n] === 1'b1 && settled[n] === 1'b0;",
        "    if (settled[n] === 1'b0 || settled[n] === 1'b1) level[n] = settled[n];",
        "  end",
        "  moved = rose | fell;",
        *text.indent(steps),
        "end",
    ]


def _reporting(rules: int) -> list[str]:
    """Errors are counted apart, so that a rule's warnings cannot hide its first error."""
    kinds = 2 * max(rules, 1)
    each_kind = f"for (n = 0; n < {kinds}; n = n + 1)"
    total = '$display("TOTAL %0s: %0d (%m)", title[n], count[n]);'
    return [
        "integer errors = 0, warnings = 0;",
        f"integer count [0:{kinds - 1}];  // each rule's warnings, then its errors",
        f"reg [8*56:1] title [0:{kinds - 1}];",
        f"initial {each_kind} count[n] = 0;",
        "",
        "task check(",
        "  input integer number, input [8*24:1] rule, input [8*16:1] pin,",
        "  input signed [63:0] measured, input signed [63:0] error_ps,",
        "  input signed [63:0] warning_ps, input [8*80:1] hint",
        ");",
        "  reg is_error;",
        "  reg [8*56:1] words;",
        "  integer kind, round;",
        "  if (measured < error_ps || measured < warning_ps) begin",
        "    is_error = measured < error_ps;",
        "    if (is_error) errors = errors + 1;",
        "    else warnings = warnings + 1;",
        "    kind = 2 * number + (is_error ? 1 : 0);",
        "    count[kind] = count[kind] + 1;",
        "    round = 100;",
        "    while (round < count[kind] && round < 1_000_000_000) round = round * 10;",
        "    if (count[kind] == 1) begin",
        '      $sformat(words, "%0s %0s: %0s",',
        '        is_error ? {16\'b0, "error"} : "warning", rule, pin);',
        "      title[kind] = words;",
        "    end",
        "    if (MAX_REPORTS == 0 || count[kind] <= MAX_REPORTS)",
        '      $display("VIOLATION %0s at %.3f ns: %.3f ns, limit %.3f ns; %0s (%m)",',
        "        title[kind], now / 1000.0, measured / 1000.0,",
        "        (is_error ? error_ps : warning_ps) / 1000.0, hint);",
        "    else if (count[kind] == MAX_REPORTS + 1 || count[kind] == round)",
        '      $display("COUNT %0s: %0d by %.3f ns, and no more are shown (%m)", title[kind],',
        "        count[kind], now / 1000.0);",
        '    if (CHECKS == 2 && is_error) $fatal(1, "a datasheet limit was broken");',
        "  end",
        "endtask",
        "",
        "task totals;",
        f"  {each_kind} if (count[n] > 0) {total}",
        "endtask",
        *_with_final(
            f"final {each_kind} if (MAX_REPORTS != 0 && count[n] > MAX_REPORTS)", f"  {total}"
        ),
    ]
