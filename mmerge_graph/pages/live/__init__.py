"""The live page. The browser sends a `Setup`, and a worker process makes its view from that alone.

Requests come by the `server`, or in a notebook by the `widget`. Both hand them to the `session`,
which runs and stops the `worker`. The rest is the worker's work.
"""
