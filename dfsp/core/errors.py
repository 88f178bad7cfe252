"""The errors that the library raises on purpose, and its channel for notices."""

import logging

notices = logging.getLogger("dfsp")


class InputError(ValueError):
    """The user's data or options cannot be used. The message is one line, naming the cause."""


class SolverError(RuntimeError):
    """A solver failed, or gave an answer that our own checks contradict."""
