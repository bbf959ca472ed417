"""Working out what each channel of a capture is. The files read well in this order.

- `request` and `reading`: the user's options, which filter; and what is sought
- measure (`sample`, `measure`): each channel's changes, against a clock and a latch
- score (`priors`, `score`, `labels`): points for a channel in a role, by habit and by name
- propose (`scans`, `roles`, `propose`): a few readings, each with a role for the channels
- choose (`choose`, `doubts`): the best reading, and its doubts as data
- tell (`tell`, `buses`): the English, which no code reads back

Chips that keep a frame add `commands`, `free_scans`, `memory_roles` and `protocols`.

The roles are clock, latch, enable, row line, serial output and lane, which is a data line.
"""
