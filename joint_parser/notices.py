"""Telling the user what a wait is for."""

import logging
import sys
from typing import Any


def notify(logger: logging.Logger, message: str, *arguments: object) -> None:
    """At the level of a warning, so that a program which sets up no logging shows it too."""
    logger.warning(message, *arguments, extra={"notice": True})


def progress_bar(*arguments: Any, **options: Any) -> Any:
    """For a terminal or a notebook. A log file gets it too, but seldom."""
    from tqdm.auto import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(*arguments, **{"leave": False, "mininterval": 0.5 if watched else 5} | options)


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB" if size >= 1e6 else "under 1 MB"
