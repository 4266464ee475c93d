"""The files of annotation programs, each taken apart into tiers of timed labels."""
