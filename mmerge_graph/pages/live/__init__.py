"""The live page. The browser sends a `Setup`, and a worker process makes its view from that alone.

`server` guards the door, `session` runs and stops the `worker`, and the rest is the worker's work.
"""
