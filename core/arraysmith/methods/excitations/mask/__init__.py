"""Mask synthesis.

`zones` says where each limit applies, outside the beam's `outline`. `method` makes a `demand` of them, which either the
`exact` solver or the `fast` one answers.
"""
