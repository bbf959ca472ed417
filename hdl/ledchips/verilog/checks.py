"""The timing checks of a timed model, in behavioural code since Icarus ignores `$setuphold`.

Verilator copies a task's body into each call, and unrolls a loop that has a constant bound. So the
reporting code has one caller, and the bound of every loop around it is a variable.

The first `MAX_REPORTS` errors of a rule, and as many warnings, each print a VIOLATION line. A COUNT
line marks the next, and then the 100th, the 1000th and so on. Icarus and Verilator print the TOTAL
of each such rule as the run ends. In a panel, each chain counts for itself. The checks agree with
the Python checker on random traffic.
"""

from ..datasheet import Datasheet, Edge, Event, Limit, Role, picoseconds
from ..limits import YOURS
from . import text
from .lint import Waiver, waived
from .timed import with_final


def checks(datasheet: Datasheet, limits: list[tuple[Limit, str]]) -> text.Fragment:
    """`limits` come each with whose it is. A rule's number is its place among them."""
    measuring = _measuring(datasheet, [limit for limit, _ in limits])
    reporting = _reporting(datasheet, limits)
    return text.Fragment(
        measuring.declarations + reporting.declarations, measuring.body + reporting.body
    )


def _ps(ns: float | None) -> str:
    return f"64'sd{picoseconds(ns or 0)}"


def _measuring(datasheet: Datasheet, limits: list[Limit]) -> text.Fragment:
    """Times each interval, and calls `check` for those that are too short."""
    inputs = datasheet.inputs
    bus = text.bus(len(inputs))
    bit = {port.role: index for index, port in enumerate(inputs)}

    def happened(event: Event) -> str:
        kind = {Edge.RISE: "rose", Edge.FALL: "fell", Edge.CHANGE: "moved"}[event.edge]
        return f"{kind}[{bit[event.role]}]"

    steps: list[str] = []
    burst_verdicts: list[str] = []
    for number, limit in enumerate(limits):
        interval, since = limit.interval, f"since[{number}]"
        longest = _ps(max(limit.error_ns or 0, limit.warning_ns or 0))
        actions = [f"measured[{number}] = now - {since};", f"{since} = NEVER;"]
        verdict = f"broken[{number}] = measured[{number}] < {longest};"
        # Only the end of a window tells whether its pulses were a burst.
        (burst_verdicts if interval.bursts_only else actions).append(verdict)
        start = [f"if ({happened(interval.since)}) {since} = now;"]
        end = text.block(f"if ({happened(interval.until)} && {since} != NEVER)", actions)
        steps += [f"// {limit.rule}", *(start + end if interval.counts_ties else end + start)]

    if datasheet.register:
        counts, clock = datasheet.register.counts, bit[Role.CLOCK]
        is_burst = f"if (pulses >= {counts.start} && pulses < {counts.stop})"
        steps += [
            f"if (rose[{bit[Role.CONFIG_CLOCK]}] && level[{clock}] === 1'b0) pulses = pulses + 1;",
            *text.block(
                f"if (rose[{clock}])", [*text.block(is_burst, burst_verdicts), "pulses = 0;"]
            ),
        ]

    last = max(len(limits), 1) - 1
    declarations = [
        "localparam signed [63:0] NEVER = -(64'sd1 <<< 62);",
        f"wire {bus}settled;",
        f"reg {bus}level, rose, fell, moved;",
        "reg signed [63:0] now;",
        f"reg signed [63:0] since [0:{last}], measured [0:{last}];  // by rule",
        f"reg [{last}:0] broken;",
        "integer n, rule" + (", pulses;" if datasheet.register else ";"),
    ]
    start_up = [
        *text.block(
            f"for (n = 0; n <= {last}; n = n + 1)", ["since[n] = NEVER;", "measured[n] = -NEVER;"]
        ),
        "broken = 0;",
        "level = settled;",
        *(["pulses = 0;"] if datasheet.register else []),
    ]
    on_change = [
        *waived(["now = $realtime * 1000.0 - 1.0;"], Waiver.REALCVT),
        "// A pin's first level is no edge, and X or Z leaves it at its last one.",
        f"for (n = 0; n < {len(inputs)}; n = n + 1) begin",
        "  rose[n] = now > 0 && level[n] === 1'b0 && settled[n] === 1'b1;",
        "  fell[n] = now > 0 && level[n] === 1'b1 && settled[n] === 1'b0;",
        "  if (settled[n] === 1'b0 || settled[n] === 1'b1) level[n] = settled[n];",
        "end",
        "moved = rose | fell;",
        *text.block("if (moved != 0)", steps),
        *text.block(
            "for (rule = 0; broken != 0; rule = rule + 1)",
            ["if (broken[0]) check;", "broken = broken >> 1;"],
        ),
    ]
    pins = ", ".join(port.name for port in reversed(inputs))
    body = [
        "",
        "// Timing checks, in picoseconds. They see the pins 1 ps late, which merges the changes",
        "// of one instant whatever order the simulator makes them in.",
        f"assign #0.001 settled = {{{pins}}};",
        "",
        *text.block(
            "initial", start_up + text.block("if (CHECKS != 0) forever @(settled)", on_change)
        ),
    ]
    return text.Fragment(declarations, body)


def _reporting(datasheet: Datasheet, limits: list[tuple[Limit, str]]) -> text.Fragment:
    """Errors are counted apart, so that a rule's warnings cannot hide its first error."""
    borrowed = f" (borrowed from {datasheet.limits_from})" if datasheet.limits_from else ""
    subjects, hints, cases = [], [], []
    for number, (limit, whose) in enumerate(limits):
        subjects.append(f"{limit.rule}: {datasheet.port(limit.interval.pin).name}")
        hints.append(limit.interval.hint + (" (your limit)" if whose == YOURS else borrowed))
        facts = [
            f'subject = "{subjects[-1]}";',
            f"error_ps = {_ps(limit.error_ns)};",
            f"warning_ps = {_ps(limit.warning_ns)};",
            f'hint = "{hints[-1]}";',
        ]
        cases += text.block(f"{number}:", facts)

    kinds, subject_length = 2 * max(len(limits), 1), max(map(len, subjects), default=1)
    declarations = [
        "integer errors = 0, warnings = 0;",
        f"integer count [0:{kinds - 1}];  // by kind: each rule's warnings, then its errors",
        "integer kind, round, kinds_reached = 0;",
        f"reg [8*{len('warning ') + subject_length}:1] words, title [0:{kinds - 1}];",
        f"reg [8*{subject_length}:1] subject;",
        f"reg [8*{max(map(len, hints), default=1)}:1] hint;",
        "reg signed [63:0] error_ps, warning_ps;",
        "reg is_error;",
    ]
    check = [
        "case (rule)",
        *text.indent([*cases, "default: ;"]),
        "endcase",
        "is_error = measured[rule] < error_ps;",
        "if (is_error) errors = errors + 1;",
        "else warnings = warnings + 1;",
        "kind = 2 * rule + (is_error ? 1 : 0);",
        "if (kind >= kinds_reached) kinds_reached = kind + 1;",
        "count[kind] = count[kind] + 1;",
        "round = 100;",
        "while (round < count[kind] && round < 1_000_000_000) round = round * 10;",
        "if (count[kind] == 1) begin",
        """  $sformat(words, "%0s %0s", is_error ? {16'b0, "error"} : "warning", subject);""",
        "  title[kind] = words;",
        "end",
        "if (MAX_REPORTS == 0 || count[kind] <= MAX_REPORTS)",
        '  $display("VIOLATION %0s at %.3f ns: %.3f ns, limit %.3f ns; %0s (%m)",',
        "    title[kind], now / 1000.0, measured[rule] / 1000.0,",
        "    (is_error ? error_ps : warning_ps) / 1000.0, hint);",
        "else if (count[kind] == MAX_REPORTS + 1 || count[kind] == round)",
        '  $display("COUNT %0s: %0d by %.3f ns, and no more are shown (%m)", title[kind],',
        "    count[kind], now / 1000.0);",
        'if (CHECKS == 2 && is_error) $fatal(1, "a datasheet limit was broken");',
    ]
    each_kind = "for (kind = 0; kind < kinds_reached; kind = kind + 1)"
    total = '$display("TOTAL %0s: %0d (%m)", title[kind], count[kind]);'
    body = [
        "",
        f"initial for (kind = 0; kind < {kinds}; kind = kind + 1) count[kind] = 0;",
        "",
        "// Counts and prints a violation of `rule`.",
        "task check;",
        *text.indent(["begin", *text.indent(check), "end"]),
        "endtask",
        "",
        "task totals;",
        f"  {each_kind}",
        f"    if (count[kind] > 0) {total}",
        "endtask",
        *with_final(
            f"final {each_kind}",
            "  if (MAX_REPORTS != 0 && count[kind] > MAX_REPORTS)",
            f"    {total}",
        ),
    ]
    return text.Fragment(declarations, body)
