"""The `assr-rig` command. Heavy modules are imported inside each command, so that `--help` is quick."""

import os


def main() -> None:
    # The matrices are small: more threads only fight the sound card for the processor.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from assr_rig.cli.app import app

    app(prog_name="assr-rig")
