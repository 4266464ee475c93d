"""Phrase-structure grammars: the `Grammar`, its parser, and the search that learns one."""
