"""The errors that a caller can act on. The command prints each as one message, with no traceback."""

from nspp_geo.text.messages import Interface, word


class NsppError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(NsppError, ValueError):
    """A file or an option cannot be used. The message names the file, the cause and the remedy."""


class OutputError(NsppError, OSError):
    """A result cannot be written, or would replace an earlier one."""


class NsppWarning(UserWarning):
    """The work went on, but the result needs care."""


def word_error(error: BaseException, interface: Interface) -> str:
    """What an error or a warning says, with options named as that interface names them."""
    has_message = len(error.args) == 1 and isinstance(error.args[0], str)
    return word(error.args[0], interface) if has_message else str(error)
