"""The logic that `--watch` adds beside the cores, and its sign-off.

`recorder` queues what `sampler` and `registers` see, `counters` follow the inputs, and `design`
sends both through `transmitter`.
"""
