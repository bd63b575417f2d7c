"""Holds this checkout to the results of an earlier commit.

    python -m benchmarks.same_results REVISION [--keep DIR] [CASE-PATTERN ...]

Each case is a few commands. They are run by the code of both commits, and all that they print and write is compared,
to rounding. The exit status is 1 if anything differs. All cases take about half an hour for each commit.
"""
