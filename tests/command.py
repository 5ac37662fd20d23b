"""Runs the command line as a user does, through `main`, but in this process."""

import contextlib
import io
import sys
from subprocess import CompletedProcess
from unittest import mock

from stressdesk.cli.app import main


def stressdesk(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    words = ["stressdesk", *map(str, arguments)]
    with (
        mock.patch.object(sys, "argv", words),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code
    return CompletedProcess(words, status, out.getvalue(), err.getvalue())
