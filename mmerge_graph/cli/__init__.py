"""The ``mmerge`` command: arguments in, tables out, no logic."""
