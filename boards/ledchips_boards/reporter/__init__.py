"""The logic that `--watch` adds beside the cores, and its sign-off.

`sampler`, `registers` and `counters` follow the cores. `recorder` decides when what they see joins
the `queue`, and `transmitter` sends it. `design` joins these; `port` and `timing` check a build.
"""
